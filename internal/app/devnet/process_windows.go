package devnet

import "syscall"

// A group of its own keeps Ctrl-C from a child, so that it stops before the chain does.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
