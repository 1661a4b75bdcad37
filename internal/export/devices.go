package export

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"

	"terraform-provider-entra/internal/prose"
)

// Devices writes one JSON object, with a device on each line, and returns their number.
func (j Job) Devices(ctx context.Context) (int, error) {
	release, err := j.claim()
	if err != nil {
		return 0, err
	}
	defer release()

	j.Progress.say("Exporting every device. Graph gives them a page at a time, so a large fleet can take minutes.")
	defer j.Progress.clear()

	tenant, err := j.Client.Tenant(ctx)
	if err != nil {
		return 0, err
	}
	file, err := j.start()
	if err != nil {
		return 0, j.cannotWrite(err)
	}
	defer func() {
		_ = file.Close()
		_ = os.Remove(file.Name()) // it has gone if all went well
	}()

	w := deviceWriter{out: bufio.NewWriter(file), seen: map[string]bool{}}
	start, err := json.Marshal(header{Tenant: tenant, At: j.Now})
	if err != nil {
		return 0, err
	}
	fmt.Fprintf(w.out, `%s,"value":[`, start[:len(start)-1])
	err = j.Client.EachDevicePage(ctx, func(page []byte) (int, error) {
		err := w.addPage(page)
		j.Progress.update(prose.Counted(len(w.seen), "device") + " so far")
		return len(w.seen), err
	})
	if err != nil {
		return 0, fmt.Errorf("cannot list devices: %w", j.cannotWrite(err))
	}
	fmt.Fprint(w.out, "\n]}\n")
	if err := w.out.Flush(); err != nil {
		return 0, j.cannotWrite(err)
	}
	return len(w.seen), j.cannotWrite(j.publish(file))
}

type deviceWriter struct {
	out  *bufio.Writer
	seen map[string]bool // by object id
}

func (w deviceWriter) addPage(body []byte) error {
	var page struct{ Value []map[string]json.RawMessage }
	if err := json.Unmarshal(body, &page); err != nil {
		return err
	}
	for _, device := range page.Value {
		if w.seen[string(device["id"])] {
			continue
		}
		line, err := compact(device)
		if err != nil {
			return err
		}
		if len(w.seen) > 0 {
			fmt.Fprint(w.out, ",")
		}
		w.seen[string(device["id"])] = true
		fmt.Fprintf(w.out, "\n%s", line)
	}
	return w.out.Flush()
}

// compact leaves out the extension attributes that are null, which are half of what a reader would have to get through.
func compact(device map[string]json.RawMessage) (line []byte, err error) {
	const name = "extensionAttributes"
	var tags map[string]*string
	if json.Unmarshal(device[name], &tags) == nil {
		maps.DeleteFunc(tags, func(_ string, value *string) bool { return value == nil })
		device[name], err = json.Marshal(tags)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(device)
}
