package s3

import (
	"encoding/base32"
	"encoding/hex"

	"github.com/usnode/usnode/internal/keys"
)

// Credentials returns the gateway's keys. They follow from the recovery words, so clients keep
// working after a recovery, and the derivation must never change. Both have the length of
// Amazon's, and only letters and digits, which need no quoting in a shell or a URL.
func Credentials(k *keys.Keys) (access, secret string) {
	id, key := k.Secret("s3 access key"), k.Secret("s3 secret key")
	return "USND" + base32.StdEncoding.EncodeToString(id[:10]), hex.EncodeToString(key[:20])
}
