package main

import (
	"fmt"
	"github.com/lowpeak/lowpeak/internal/importer"
	"io"
	"os"
	"strings"
)

var optionFlagNames = strings.NewReplacer(
	"date_order: ", "", "Set date_order", "Set --date-order", "set sheet", "set --sheet", "set encoding", "set --encoding", "map.", "--map ")

func readInput(path string) ([]byte, error) {
	from := os.Stdin
	if path != "-" {
		var err error
		if from, err = os.Open(path); err != nil {
			return nil, err
		}
		defer from.Close()
	}
	data, err := io.ReadAll(io.LimitReader(from, importer.MaxFileBytes+1))
	if len(data) > importer.MaxFileBytes {
		return nil, fmt.Errorf("%s is over %d MiB; split it", path, importer.MaxFileBytes>>20)
	}
	return data, err
}
