// Package metafile says where a file's bytes are and how to turn them back
// into the file.
//
// A [Coder] stripes a file over shards and adds parity, a [Key] encrypts each
// [Slice] of a shard, and a [File] records the result. [Write] and [Read] store
// a File as a version 2 metafile of the us library. [WriteContract] and
// [ReadContract] do the same for a [Contract]. [Inspect] and [Rebuild] need no
// daemon, and also understand the library's older layouts.
//
// Whatever this package has written stays readable by later releases. The
// formats and their limits are in docs/formats.md.
package metafile
