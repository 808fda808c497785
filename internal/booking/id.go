package booking

import (
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"strings"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

const (
	idAlphabet = "0123456789abcdefghjkmnpqrstvwxyz"
	idBytes    = 15
)

var idEncoding = base32.NewEncoding(idAlphabet).WithPadding(base32.NoPadding)

// newID returns an id for an appointment or a series. It opens with the clinic, so
// that a lookup by id reads one clinic's rows, and goes on with the time, so that
// new rows sit together in the index.
func newID(clinicID string) string {
	var raw [idBytes]byte
	binary.BigEndian.PutUint64(raw[:], uint64(time.Now().UnixMilli())<<16)
	_, _ = rand.Read(raw[6:]) // never fails
	return clinicID + "_" + idEncoding.EncodeToString(raw[:])
}

// ClinicOf returns the clinic that an appointment or series id belongs to, and
// false if the id is malformed.
func ClinicOf(id string) (string, bool) {
	cut := len(id) - idEncoding.EncodedLen(idBytes) - 1
	if cut < 1 || id[cut] != '_' || strings.Trim(id[cut+1:], idAlphabet) != "" || !clinic.ValidID(id[:cut]) {
		return "", false
	}
	return id[:cut], true
}
