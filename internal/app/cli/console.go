package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"syscall"
	"time"

	"golang.org/x/term"
)

// flushDelay is the longest that a result waits in the buffer. A write for each
// result would take longer than finding it in a local graph.
const flushDelay = 10 * time.Millisecond

// console shares standard output and standard error between results, messages and
// the progress line. It is safe for concurrent use.
type console struct {
	mu      sync.Mutex
	out     *bufio.Writer
	errOut  io.Writer
	due     bool // a flush is scheduled
	live    bool // the progress line is on the screen
	broken  func(error)
	errTerm int // standard error's descriptor if it is a terminal, or -1
	outTerm bool
	color   bool
	// piped says that results go to another program, which may be a pager. Once it has
	// been written to, the screen is its own.
	piped, yielded bool
}

// newConsole calls broken, from any goroutine, when standard output cannot be written.
func newConsole(stdout, stderr io.Writer, broken func(error)) *console {
	c := &console{errOut: stderr, broken: broken, errTerm: terminal(stderr)}
	c.outTerm = terminal(stdout) >= 0
	c.color = c.outTerm && os.Getenv("NO_COLOR") == ""
	if f, ok := stdout.(*os.File); ok {
		info, err := f.Stat()
		c.piped = err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0
	}
	c.out = bufio.NewWriterSize(writerFunc(func(p []byte) (int, error) {
		c.clear()
		c.yielded = c.piped
		return stdout.Write(p)
	}), 64<<10)
	return c
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func terminal(w io.Writer) int {
	if f, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(f.Fd())) {
		return int(f.Fd())
	}
	return -1
}

// Write writes results.
func (c *console) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.due {
		c.due = true
		time.AfterFunc(flushDelay, func() {
			if err := c.flush(); err != nil {
				c.broken(err)
			}
		})
	}
	return c.out.Write(p)
}

func (c *console) flush() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.due = false
	return c.out.Flush()
}

// say writes a line to standard error.
func (c *console) say(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clear()
	fmt.Fprintf(c.errOut, format+"\n", args...)
}

// showProgress keeps line() on the last line of a terminal until stop is called.
func (c *console) showProgress(line func() string) (stop func()) {
	if c.errTerm < 0 {
		return func() {}
	}
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		for tick := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-done:
				c.draw("")
				return
			case <-tick:
				c.draw(line())
			}
		}
	}()
	return func() { close(done); <-ended }
}

func (c *console) draw(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_ = c.out.Flush() // the error stays, for the next write to find
	c.clear()
	if line == "" || c.yielded {
		return
	}
	// A line that wraps could not be erased.
	if width, _, err := term.GetSize(c.errTerm); err == nil && width > 2 && len([]rune(line)) >= width {
		line = string([]rune(line)[:width-2]) + "…"
	}
	fmt.Fprint(c.errOut, line)
	c.live = true
}

func (c *console) clear() {
	if c.live {
		fmt.Fprint(c.errOut, "\r\x1b[K")
		c.live = false
	}
}

// closedPipe reports whether err says that the reader of the output has gone, as under "| head".
func closedPipe(err error) bool {
	const errorBrokenPipe, errorNoData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, errorBrokenPipe) || errors.Is(err, errorNoData))
}
