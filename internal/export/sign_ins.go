package export

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"terraform-provider-entra/internal/prose"
)

// checkpoint is how far a sign-in export has surely got.
type checkpoint struct {
	header
	Endpoint string    `json:"endpoint"`
	Days     int       `json:"days"`
	Reached  time.Time `json:"reached"`
	Size     int64     `json:"size"`
	Records  int       `json:"records"`
}

// resumableFor keeps an old attempt from being passed off as today's export.
const resumableFor = 24 * time.Hour

// SignIns writes a JSON array of Graph's pages, and returns the number of records.
// If it fails, a second call with the same tenant and days goes on from where it stopped.
func (j Job) SignIns(ctx context.Context, days int) (int, error) {
	release, err := j.claim()
	if err != nil {
		return 0, err
	}
	defer release()

	j.Progress.say("Exporting " + prose.Counted(days, "day") + " of sign-ins. Graph allows five pages in ten seconds, so expect a minute for every 30,000.")
	defer j.Progress.clear()

	tenant, err := j.Client.Tenant(ctx)
	if err != nil {
		return 0, err
	}
	w := &signInWriter{Job: j, checkpoint: checkpoint{header: header{Tenant: tenant, At: j.Now}, Endpoint: j.Client.Origin(), Days: days, Reached: j.Now}}
	if err := w.open(); err != nil {
		return 0, j.cannotWrite(err)
	}
	defer w.file.Close()

	err = j.Client.EachSignInPage(ctx, w.At.AddDate(0, 0, -days), w.Reached, w.addPage, w.save)
	if err != nil && w.Reached.Before(w.At) {
		return 0, fmt.Errorf("%w. The sign-ins back to %s are kept in %s; run the same command within a day to go on",
			j.cannotWrite(err), w.Reached.Format(time.RFC3339), prose.Printable(w.file.Name()))
	}
	if err == nil {
		_, err = io.WriteString(w.file, "\n]\n")
	}
	if err == nil {
		err = j.publish(w.file)
	}
	_ = w.file.Close()
	_, _ = os.Remove(w.file.Name()), os.Remove(j.hidden(".progress")) // they may not exist
	return w.Records, j.cannotWrite(err)
}

type signInWriter struct {
	Job
	checkpoint
	file *os.File
}

func (w *signInWriter) open() (err error) {
	name := w.hidden(".partial")
	if earlier, ok := w.resumable(name); ok {
		w.checkpoint = earlier
		w.Progress.say("Going on from " + w.Reached.Format(time.RFC3339))
		if err := os.Truncate(name, w.Size); err != nil {
			return err
		}
		w.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, private)
		return err
	}

	w.file, err = w.start()
	if err != nil {
		return err
	}
	start, err := json.Marshal(w.header)
	if err == nil {
		_, err = fmt.Fprintf(w.file, `[%s,"value":[]}`, start[:len(start)-1])
	}
	return err
}

func (w *signInWriter) resumable(name string) (earlier checkpoint, ok bool) {
	text, unread := os.ReadFile(w.hidden(".progress"))
	info, missing := os.Stat(name)
	if errors.Join(unread, missing, json.Unmarshal(text, &earlier)) != nil {
		return earlier, false
	}
	isSame := earlier.Tenant == w.Tenant && earlier.Endpoint == w.Endpoint && earlier.Days == w.Days
	return earlier, isSame && w.Now.Sub(earlier.At) < resumableFor && info.Size() >= earlier.Size
}

// addPage drops the link, since the array's end is what shows the export to be whole.
func (w *signInWriter) addPage(body []byte) error {
	var page struct {
		Value []json.RawMessage `json:"value"`
	}
	if err := json.Unmarshal(body, &page); err != nil || len(page.Value) == 0 {
		return err
	}
	text, err := json.Marshal(page)
	if err == nil {
		_, err = fmt.Fprintf(w.file, ",\n%s", text)
	}
	w.Records += len(page.Value)
	w.Progress.update(w.status())
	return err
}

func (w *signInWriter) status() string {
	daysDone := int(w.At.Sub(w.Reached) / (24 * time.Hour))
	return fmt.Sprintf("%s so far; %d of %s done", prose.Counted(w.Records, "sign-in"), daysDone, prose.Counted(w.Days, "day"))
}

// save may itself be cut off, after which the checkpoint is unreadable and the export starts again.
func (w *signInWriter) save(reached time.Time) error {
	info, err := w.file.Stat()
	if err := errors.Join(err, w.file.Sync()); err != nil {
		return err
	}
	w.Reached, w.Size = reached, info.Size()
	text, err := json.Marshal(w.checkpoint)
	if err != nil {
		return err
	}
	return os.WriteFile(w.hidden(".progress"), text, private)
}
