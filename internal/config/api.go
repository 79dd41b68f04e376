package config

import (
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// API is the [api] section.
type API struct {
	Listen  string   `toml:"listen" default:"127.0.0.1:8640" doc:"The address and port to serve on. Port 0 picks a free one."`
	Origins []string `toml:"origins" doc:"Web origins whose pages may call the API, like \"https://app.example.org\"."`
	Hosts   []string `toml:"hosts" doc:"More names to accept in the Host header, such as a reverse proxy's."`
}

func (a API) validate() error {
	problems := []error{checkListen("api.listen", a.Listen)}
	for _, origin := range a.Origins {
		u, err := url.Parse(origin)
		ok := err == nil && isHostName(u.Host) && strings.EqualFold(origin, u.Scheme+"://"+u.Host)
		problems = append(problems, require(ok, `api.origins: %.80q is not an origin: write it like "https://app.example.org", with no wildcard, path or final slash`, origin))
	}
	for _, host := range a.Hosts {
		problems = append(problems, require(isHostName(host), `api.hosts: %.80q is not a host name: write it like "node.example.org"`, host))
	}
	return errors.Join(problems...)
}

func checkListen(key, address string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	return require(err == nil && (host == "" || isHostName(host)), `%s: %.80q is not an address and a port: write it like "127.0.0.1:8640"`, key, address)
}

// isHostName catches URLs, lists and wildcards given in place of a name.
func isHostName(s string) bool { return s != "" && !strings.ContainsAny(s, "/*@, \t\n") }
