package harness

import "syscall"

// A test binary that panics or times out runs no cleanup, so its children must end by themselves.
func childAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
