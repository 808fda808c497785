// Package migrations embeds the schema. A released migration is never edited.
package migrations

import "embed"

// Files holds the golang-migrate SQL files, up and down.
//
//go:embed *.sql
var Files embed.FS
