//go:build unix

package localdb

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

const noFollow = unix.O_NOFOLLOW

var errUnsupported error

func detached(a *account) *syscall.SysProcAttr {
	attr := &syscall.SysProcAttr{Setsid: true}
	if a != nil {
		attr.Credential = &syscall.Credential{Uid: uint32(a.uid), Gid: uint32(a.gid)}
	}
	return attr
}

func ownerOf(path string) (account, bool) {
	var st unix.Stat_t
	err := unix.Stat(path, &st)
	return account{int(st.Uid), int(st.Gid)}, err == nil
}

// tryLock takes an exclusive lock that lasts until every copy of the open
// file is closed, those that children inherit included.
func tryLock(f *os.File) (bool, error) {
	err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return false, nil
	}
	return err == nil, os.NewSyscallError("flock", err)
}
