package graph

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/hashicorp/terraform-plugin-log/tflog"
	abstractions "github.com/microsoft/kiota-abstractions-go"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/signinlog"
)

const (
	readSignIns = "AuditLog.Read.All"
	// MostSignInDays is how long Entra keeps sign-ins.
	MostSignInDays = 30

	// A wide range of time is what makes Graph time out, so one that does is halved.
	widestWindow    = 24 * time.Hour
	narrowestWindow = 20 * time.Minute

	// Graph's limit for sign-ins.
	signInRequests = 5
	signInPeriod   = 10 * time.Second
)

// slidingLimit keeps to the limit for sign-ins, one request at a time. Graph counts a request when
// it arrives, which may be long after it was sent but is never after its answer.
type slidingLimit struct {
	clock clock.Clock

	turn     lock.Mutex
	answered []time.Time // of the latest requests
}

// wait blocks until a request may be sent. After nil, done must be called.
func (l *slidingLimit) wait(ctx context.Context) error {
	if err := l.turn.Acquire(ctx); err != nil {
		return err
	}
	if len(l.answered) < signInRequests {
		return nil
	}
	if err := l.clock.Sleep(ctx, l.answered[0].Add(signInPeriod).Sub(l.clock.Now())); err != nil {
		l.turn.Release()
		return err
	}
	l.answered = l.answered[1:]
	return nil
}

func (l *slidingLimit) done() {
	defer l.turn.Release()
	l.answered = append(l.answered, l.clock.Now())
}

// ListSignIns returns the interactive sign-ins of the last days, or an error, never a part.
func (c *Client) ListSignIns(ctx context.Context, days int) (*signinlog.Log, error) {
	b, now := signinlog.NewBuilder(""), c.clock.Now()
	err := c.EachSignInPage(ctx, now.AddDate(0, 0, -days), now, b.AddPage, func(reached time.Time) error {
		tflog.Info(ctx, fmt.Sprintf("Reading sign-ins: %d so far, back to %s", b.Len(), reached.Format(time.RFC3339)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	log := b.Finish()
	log.Notes = append(log.Notes, "Graph gives interactive sign-ins only, so an app that renews its token unseen is not counted")
	return log, nil
}

// EachSignInPage goes back in time, a window at a time, and calls reached once all since some time is read. Sign-ins may come twice.
func (c *Client) EachSignInPage(ctx context.Context, from, to time.Time, visit func(page []byte) error, reached func(time.Time) error) error {
	from, to = from.UTC().Truncate(time.Second), to.UTC().Truncate(time.Second)
	for width := widestWindow; to.After(from); {
		start := to.Add(-min(width, to.Sub(from))).Truncate(time.Second)
		canNarrow := width/2 >= narrowestWindow
		readBackTo, err := c.readSignInWindow(ctx, start, to, canNarrow, visit)
		if isTimeout(err) && canNarrow && ctx.Err() == nil {
			width /= 2
			continue
		}
		if err != nil {
			return fmt.Errorf("cannot read the sign-ins from Graph: %w", err)
		}
		if err := reached(readBackTo); err != nil {
			return err
		}
		to = readBackTo
	}
	return nil
}

// maxWindowPages ends a loop whose links all differ. It allows for ten million sign-ins in a day.
const maxWindowPages = 10_000

// readSignInWindow returns how far back it has read. That is short of from if a skip token has
// expired, as one does after some twenty minutes of paging.
func (c *Client) readSignInWindow(ctx context.Context, from, to time.Time, impatient bool, visit func([]byte) error) (time.Time, error) {
	query := url.Values{"$top": {"1000"}, "$filter": {"createdDateTime ge " + from.Format(time.RFC3339) + " and createdDateTime le " + to.Format(time.RFC3339)}}
	pages := 0
	request := func(link string) (*abstractions.RequestInformation, error) {
		pages++
		if pages > maxWindowPages {
			return nil, errLoop
		}
		request, err := c.directoryRequest(ctx, "/auditLogs/signIns", query, link)
		if err == nil {
			request.Headers.Add("Prefer", "include-unknown-enum-members") // or report-only results are hidden
		}
		return request, err
	}

	var recent [2][]byte // the last page may be empty
	err := c.eachPage(ctx, call{permission: readSignIns, limit: &c.signInPace, impatient: impatient}, request, func(page []byte) error {
		recent = [2][]byte{page, recent[0]}
		return visit(page)
	})
	status, isStatus := errors.AsType[*StatusError](err)
	if !isStatus || !status.refusesSkipToken() {
		return from, err
	}

	// Sign-ins come newest first, and the next may be of the same second as the last.
	oldest := cmp.Or(oldestOn(recent[0]), oldestOn(recent[1]))
	resumeAt := oldest.Truncate(time.Second).Add(time.Second)
	if !resumeAt.After(from) || !resumeAt.Before(to) {
		return from, err
	}
	return resumeAt, nil
}

// oldestOn returns the time of a page's last sign-in, or zero.
func oldestOn(page []byte) time.Time {
	var decoded struct {
		Value []struct{ CreatedDateTime time.Time }
	}
	if json.Unmarshal(page, &decoded) != nil || len(decoded.Value) == 0 {
		return time.Time{}
	}
	return decoded.Value[len(decoded.Value)-1].CreatedDateTime.UTC()
}
