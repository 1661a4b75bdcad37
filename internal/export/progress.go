package export

import (
	"fmt"
	"io"
	"time"
)

// logInterval is the least time between two statuses in a log. Terraform's "Still creating..." has the same.
const logInterval = 10 * time.Second

// Progress tells the user what an export is doing and how far it has got.
type Progress struct {
	Out io.Writer
	// IsTerminal means that each status can overwrite the one before.
	IsTerminal bool
	Now        func() time.Time

	lastLineAt time.Time
}

// say writes a line that stays.
func (p *Progress) say(line string) {
	p.clear()
	fmt.Fprint(p.Out, line+"\n")
	p.lastLineAt = p.Now()
}

// update shows every status on a terminal, and elsewhere one now and then.
func (p *Progress) update(status string) {
	switch {
	case p.IsTerminal:
		p.clear()
		fmt.Fprint(p.Out, status)
	case p.Now().Sub(p.lastLineAt) >= logInterval:
		p.say(status)
	}
}

// clear takes the status off a terminal.
func (p *Progress) clear() {
	if p.IsTerminal {
		fmt.Fprint(p.Out, "\r\x1b[K")
	}
}
