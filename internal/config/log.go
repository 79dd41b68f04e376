package config

// Log is the [log] section.
type Log struct {
	Level  string `toml:"level" default:"info" oneof:"debug info warn error" doc:"The least level to log: debug, info, warn or error."`
	Format string `toml:"format" default:"text" oneof:"text json" doc:"The form of a log line: text or json."`
}
