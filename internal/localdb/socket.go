package localdb

import (
	"context"
	"errors"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	databaseName = "lowpeak"
	userName     = "lowpeak"
	port         = "5432" // only names the socket file
	socketFile   = ".s.PGSQL." + port
	// macOS has the tightest limit.
	maxSocketPathBytes = 103
	spareSocketPrefix  = "lowpeak-socket-"
	connectTimeout     = 5 * time.Second
)

func socketURL(socketDir, database string) string {
	// libpq does not read "+" as a space.
	host := strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(socketDir))
	return "postgres://" + userName + "@/" + database + "?host=" + host + "&port=" + port + "&sslmode=disable"
}

// fitsSocket reports whether dir can hold the socket. Both ends read a comma
// as the start of another address.
func fitsSocket(dir string) bool {
	return len(filepath.Join(dir, socketFile)) <= maxSocketPathBytes && !strings.Contains(dir, ",")
}

// makeSocketDir makes the private folder that is the database's only way in.
// If the data folder's path will not do, it is a temporary one, and a link in
// the data folder points there.
func (f folder) makeSocketDir() (string, error) {
	if err := f.removeSocketDir(); err != nil {
		return "", err
	}
	dir := f.path(socketName)
	if fitsSocket(dir) {
		if err := os.Mkdir(dir, 0o700); err != nil {
			return "", err
		}
		return dir, f.runner.own(dir)
	}
	// Not TMPDIR, which may be just as long, or closed to the runner.
	spare, err := os.MkdirTemp("/tmp", spareSocketPrefix)
	if err != nil {
		return "", err
	}
	if err := errors.Join(f.runner.own(spare), os.Symlink(spare, dir)); err != nil {
		return "", errors.Join(err, os.Remove(spare))
	}
	return spare, nil
}

func (f folder) currentSocketDir() string {
	if spare, err := os.Readlink(f.path(socketName)); err == nil {
		return spare
	}
	return f.path(socketName)
}

func (f folder) removeSocketDir() error {
	// A copy of a data folder links to the original's socket, which may be live.
	dir := f.currentSocketDir()
	if filepath.Dir(dir) == "/tmp" && strings.HasPrefix(filepath.Base(dir), spareSocketPrefix) && !listening(dir) {
		_ = os.RemoveAll(dir) // A leftover there harms nothing.
	}
	if err := os.RemoveAll(f.path(socketName)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// listening reports whether a postmaster is alive behind the socket, even one
// that is starting or stopping.
func listening(socketDir string) bool {
	conn, err := net.DialTimeout("unix", filepath.Join(socketDir, socketFile), connectTimeout)
	if err != nil {
		return false
	}
	conn.Close()
	return true
}

// execSQL runs one statement on a connection of its own.
func execSQL(ctx context.Context, url, sql string) error {
	config, err := pgconn.ParseConfig(url)
	if err != nil {
		return err
	}
	config.ConnectTimeout = connectTimeout
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return conn.Exec(ctx, sql).Close()
}

func ping(ctx context.Context, url string) error { return execSQL(ctx, url, "SELECT 1") }
