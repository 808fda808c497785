package main

import (
	"context"
	"fmt"
	"io"

	"github.com/lowpeak/lowpeak/internal/localdb"
)

func runBackup(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	f := newFlags("backup", "[flags] FILE", stdout)
	db := databaseFlags(f)
	files, err := f.parse(args, 1, 1)
	if err != nil {
		return err
	}
	err = db.withURL(ctx, true, stderr, func(url string) error { return localdb.Backup(ctx, url, files[0]) })
	if err == nil {
		fmt.Fprintf(stdout, "Wrote %s. It holds patient references and is not encrypted.\n", files[0])
	}
	return err
}

func runRestore(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	f := newFlags("restore", "[flags] FILE", stdout)
	db := databaseFlags(f)
	files, err := f.parse(args, 1, 1)
	if err != nil {
		return err
	}
	if err := localdb.CheckBackup(files[0]); err != nil {
		return err
	}
	err = db.withURL(ctx, false, stderr, func(url string) error { return localdb.Restore(ctx, url, files[0]) })
	if err == nil {
		fmt.Fprintf(stdout, "Restored %s.\n", files[0])
	}
	return err
}
