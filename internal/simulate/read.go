package simulate

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

var (
	requiredColumns = []string{"date", "duration_minutes"}
	optionalColumns = []string{"earliest_start", "latest_start", "latest_end", "room_type", "patient_ref"}
)

// Read reads a CSV file whose header names booking fields. It fails if it cannot tell
// the columns or the rows apart; any other fault makes a bad row.
func Read(data []byte) (File, error) {
	rows := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff"))))
	rows.FieldsPerRecord = -1
	header, err := rows.Read()
	if err != nil && !errors.Is(err, io.EOF) {
		return File{}, err
	}
	var f File
	if f.IgnoredColumns, err = checkHeader(header); err != nil {
		return File{}, err
	}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return f, nil
		}
		if err != nil {
			return File{}, err
		}
		line, _ := rows.FieldPos(0)
		if r, err := readRow(header, row); err != nil {
			f.BadRows = append(f.BadRows, BadRow{line, err.Error()})
		} else {
			r.Line = line
			f.Requests = append(f.Requests, r)
		}
	}
}

// checkHeader puts the names in lower case, and returns those that mean nothing here.
func checkHeader(header []string) (ignored []string, err error) {
	for i, text := range header {
		header[i] = strings.ToLower(strings.TrimSpace(text))
		switch name := header[i]; {
		case !slices.Contains(requiredColumns, name) && !slices.Contains(optionalColumns, name):
			ignored = append(ignored, text)
		case slices.Contains(header[:i], name):
			return nil, fmt.Errorf("the column %s appears twice; remove one", name)
		}
	}
	for _, name := range requiredColumns {
		if !slices.Contains(header, name) {
			return nil, fmt.Errorf("no column is named %s; the first line must name %s, and may name %s, with commas between",
				name, strings.Join(requiredColumns, " and "), strings.Join(optionalColumns, ", "))
		}
	}
	return ignored, nil
}

func readRow(header, row []string) (Request, error) {
	if len(row) > len(header) {
		return Request{}, fmt.Errorf("has %d cells, and the header has %d; put quotes around text with a comma", len(row), len(header))
	}
	cell := func(name string) string {
		if i := slices.Index(header, name); i >= 0 && i < len(row) {
			return strings.TrimSpace(row[i])
		}
		return ""
	}
	date, dateErr := clinic.ParseDate("date", cell("date"))
	minutes, minutesErr := strconv.Atoi(cell("duration_minutes"))
	if minutesErr != nil {
		minutesErr = problem.Field("duration_minutes", "%.40q is not a whole number of minutes", cell("duration_minutes"))
	}
	window, windowErr := clinic.ParseWindow(cell("earliest_start"), cell("latest_start"), cell("latest_end"))
	wish := clinic.Wish{RoomType: cell("room_type"), Minutes: minutes, Window: window, Patient: cell("patient_ref")}
	return Request{Date: date, Wish: wish}, problem.First(dateErr, minutesErr, windowErr)
}
