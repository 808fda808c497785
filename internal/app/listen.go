package app

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
)

type listener struct {
	net.Listener
	url      string
	loopback bool
}

func listen(config Config) (*listener, error) {
	var secure *tls.Config
	if (config.TLSCert == "") != (config.TLSKey == "") {
		return nil, errors.New("give both --tls-cert and --tls-key, or neither")
	}
	if config.TLSCert != "" {
		pair, err := tls.LoadX509KeyPair(config.TLSCert, config.TLSKey)
		if err != nil {
			return nil, fmt.Errorf("read --tls-cert and --tls-key: %w", err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}, NextProtos: []string{"h2", "http/1.1"}}
	}
	l, err := net.Listen("tcp", config.Addr)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another HOST:PORT with --addr", err)
	}
	addr := *l.Addr().(*net.TCPAddr)
	loopback := addr.IP.IsLoopback()
	if addr.IP.IsUnspecified() {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	if secure != nil {
		return &listener{tls.NewListener(l, secure), "https://" + addr.String(), loopback}, nil
	}
	return &listener{l, "http://" + addr.String(), loopback}, nil
}
