package export

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
)

// onWrite is a writer that hands over each text as it comes.
type onWrite func(text string)

func (f onWrite) Write(text []byte) (int, error) {
	f(string(text))
	return len(text), nil
}

func TestAnExportSpeaksBeforeItsFirstRequest(t *testing.T) {
	for name, export := range map[string]func(Job) (int, error){
		"devices":  func(j Job) (int, error) { return j.Devices(t.Context()) },
		"sign-ins": func(j Job) (int, error) { return j.SignIns(t.Context(), 7) },
	} {
		t.Run(name, func(t *testing.T) {
			j, sim := newJob(t)
			var requestsBefore []int
			j.Progress.Out = onWrite(func(string) { requestsBefore = append(requestsBefore, len(sim.Requests())) })

			if _, err := export(j); err != nil {
				t.Fatal(err)
			}
			if len(requestsBefore) == 0 || requestsBefore[0] != 0 {
				t.Errorf("requests before each line: %v", requestsBefore)
			}
		})
	}
}

func TestALogGetsAPlainLineEveryTenSeconds(t *testing.T) {
	j, _ := newJob(t)
	var lines []string
	var times []time.Duration
	j.Progress.Out = onWrite(func(text string) {
		lines = append(lines, text)
		times = append(times, j.Progress.Now().Sub(j.Now))
	})

	// Each day is two pages, and Graph allows five pages in ten seconds.
	if _, err := j.SignIns(t.Context(), 7); err != nil {
		t.Fatal(err)
	}
	if want := []time.Duration{0, 10 * time.Second, 20 * time.Second}; !slices.Equal(times, want) {
		t.Fatalf("lines at %v, want %v: %q", times, want, lines)
	}
	for _, line := range lines {
		if !strings.HasSuffix(line, "\n") || strings.ContainsAny(line, "\r\x1b") {
			t.Errorf("not a plain line: %q", line)
		}
	}

	// The sixth page ends the third day, and the eleventh starts the sixth.
	for i, want := range [][]string{{"3,449", "2", "7"}, {"6,749", "5", "7"}} {
		if got := figuresIn(lines[i+1]); !slices.Equal(got, want) {
			t.Errorf("records, days done and days: got %v, want %v", got, want)
		}
	}
}

func figuresIn(line string) []string {
	return slices.DeleteFunc(strings.Fields(line), func(word string) bool { return !strings.ContainsAny(word, "0123456789") })
}

func TestALogIsToldWhereAnExportGoesOnFrom(t *testing.T) {
	j, sim := newJob(t)
	sim.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: http.StatusForbidden, Skip: 5})
	if _, err := j.SignIns(t.Context(), 7); err == nil {
		t.Fatal("the export was not cut off")
	}

	var log strings.Builder
	j.Progress.Out = &log
	_, err := j.SignIns(t.Context(), 7)
	if reached := j.Now.AddDate(0, 0, -2).Format(time.RFC3339); err != nil || !strings.Contains(log.String(), reached) {
		t.Errorf("want %s in %q; %v", reached, log.String(), err)
	}
}

func TestATerminalGetsEveryStatusOnOneLine(t *testing.T) {
	var screen strings.Builder
	p := &Progress{Out: &screen, IsTerminal: true, Now: new(clock.Fake).Now}
	p.say("start")
	p.update("1")
	p.update("2")
	p.clear()

	got := strings.Split(screen.String(), "\r\x1b[K")
	if want := []string{"", "start\n", "1", "2", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
