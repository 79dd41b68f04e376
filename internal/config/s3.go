package config

import (
	"errors"
	"strings"

	"github.com/usnode/usnode/internal/units"
)

// S3 is the [s3] section.
type S3 struct {
	Enabled    bool           `toml:"enabled" default:"true" doc:"Whether a renter serves S3."`
	Listen     string         `toml:"listen" default:"127.0.0.1:8642" doc:"The address and port to serve on. Port 0 picks a free one."`
	Domain     string         `toml:"domain" default:"localhost" doc:"The domain for virtual-host addressing, as in BUCKET.localhost."`
	SpoolDelay units.Duration `toml:"spool_delay" default:"30s" doc:"How long small objects wait on this machine alone, to be sent to the hosts together."`
	SpoolSize  units.Size     `toml:"spool_size" default:"1 GiB" check:"positive" doc:"The most that may wait in the spool."`
}

func (s S3) validate(api API) error {
	if !s.Enabled {
		return nil
	}
	return errors.Join(
		checkListen("s3.listen", s.Listen),
		require(s.Listen != api.Listen || strings.HasSuffix(s.Listen, ":0"), "s3.listen and api.listen are both %.80q: give one another port", s.Listen),
		require(s.Domain == "" || isHostName(s.Domain) && !strings.Contains(s.Domain, ":"), `s3.domain: %.80q is not a domain: write it like "s3.example.org", with no port`, s.Domain),
	)
}
