package importer

import "github.com/lowpeak/lowpeak/internal/clinic"

// Wish returns the row as a request to the clinic.
func (r Row) Wish(c *clinic.Clinic) clinic.Wish {
	return clinic.Wish{RoomType: roomType(c, r.RoomType), Minutes: r.Minutes, Window: r.Window, Patient: r.PatientRef}
}
