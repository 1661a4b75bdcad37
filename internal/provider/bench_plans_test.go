package provider

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

// These give the entra-ca binary plans that are too large to have Terraform make.

// madeResource has each side as JSON.
type madeResource struct{ typeName, name, before, after string }

// writePlan repeats each resource where Terraform does.
func writePlan(to io.Writer, resources []madeResource) {
	section := func(start, end string, rest func(madeResource) string) {
		fmt.Fprint(to, start)
		for i, r := range resources {
			if i > 0 {
				fmt.Fprint(to, ",")
			}
			fmt.Fprintf(to, `{"address":"%s.%s","mode":"managed","type":%[1]q,"name":%[2]q,%s}`, r.typeName, r.name, rest(r))
		}
		fmt.Fprint(to, end)
	}
	section(`{"format_version":"1.2","planned_values":{"root_module":{"resources":[`, "]}},", func(r madeResource) string { return `"values":` + r.after })
	section(`"resource_changes":[`, "],", func(r madeResource) string {
		action := "update"
		if r.before == r.after {
			action = "no-op"
		}
		return fmt.Sprintf(`"change":{"actions":[%q],"before":%s,"after":%s,"after_unknown":{}}`, action, r.before, r.after)
	})
	section(`"prior_state":{"values":{"root_module":{"resources":[`, "]}}},", func(r madeResource) string { return `"values":` + r.before })
	section(`"configuration":{"root_module":{"resources":[`, "]}}}", func(r madeResource) string { return `"expressions":{"all":{"constant_value":` + r.after + "}}" })
}

func madePolicy(n int, excludedLocations ...string) madeResource {
	excluded, _ := json.Marshal(excludedLocations)
	value := fmt.Sprintf(`{"id":"00000000-0000-4000-8000-1%011d","display_name":"P%[1]d","state":"enabled","grant_controls":[{"operator":"OR","built_in_controls":["mfa"]}],
		"conditions":[{"client_app_types":["all"],"applications":[{"included_applications":["All"]}],"users":[{"included_groups":["00000000-0000-4000-8000-2%011[1]d"]}],
		"locations":[{"included_locations":["All"],"excluded_locations":%s}]}]}`, n, excluded)
	return madeResource{AzureADType, fmt.Sprint("p", n), value, value}
}

// manyLocations are 195 of 2,000 random ranges each, of which 15 policies name 13 each. Some have one range mistyped.
func manyLocations(mistyped int) (resources []madeResource) {
	random := rand.New(rand.NewPCG(1, 20))
	var ids []string
	for n := range 195 {
		ranges := make([]string, 2000)
		for i := range ranges {
			ranges[i] = fmt.Sprintf(`"%d.%d.%d.0/24"`, 11+random.IntN(200), random.IntN(256), random.IntN(256))
			if i%4 == 3 {
				ranges[i] = fmt.Sprintf(`"2001:%x:%x::/48"`, random.IntN(1<<16), random.IntN(1<<16))
			}
		}
		ids = append(ids, fmt.Sprintf("00000000-0000-4000-8000-3%011d", n))
		value := func() string {
			return fmt.Sprintf(`{"id":%q,"display_name":"L%d","ip":[{"trusted":%t,"ip_ranges":[%s]}]}`, ids[n], n, n%2 == 0, strings.Join(ranges, ","))
		}
		r := madeResource{"azuread_named_location", fmt.Sprint("l", n), value(), ""}
		if n < mistyped {
			ranges[0] = fmt.Sprintf(`"8.0.%d.0/24"`, n)
		}
		r.after = value()
		resources = append(resources, r)
	}
	for n := range 15 {
		resources = append(resources, madePolicy(n, ids[13*n:13*n+13]...))
	}
	return append(resources, madePolicy(15, "AllTrusted"))
}

// mostlyOthers come to about 230 MB.
func mostlyOthers() []madeResource {
	var settings []string
	for i := range 20 {
		settings = append(settings, fmt.Sprintf(`"setting_%d":{"enabled":true,"size":%[1]d,"tags":["alpha","beta"]}`, i))
	}
	value := "{" + strings.Join(settings, ",") + "}"

	policy := madePolicy(1, "AllTrusted")
	policy.after = strings.Replace(policy.before, "enabled", "disabled", 1)
	resources := []madeResource{policy}
	for n := range 34_500 {
		resources = append(resources, madeResource{"aws_instance", fmt.Sprint("i", n), value, value})
	}
	return resources
}

// reviewMeasured reports the time, and the peak resident size as last seen. A child's own count starts from its parent's size.
func (w *workspace) reviewMeasured(b *testing.B, in io.Reader, status int) {
	cmd := w.command(filepath.Join(commandDir, "entra-ca"), "review")
	cmd.Env = append(cmd.Env, "PATH="+w.dir)
	cmd.Stdin = in
	var printed strings.Builder
	cmd.Stdout = &printed
	started := time.Now()
	must(b, cmd.Start())
	ended := make(chan struct{})
	go func(done chan<- struct{}) {
		_ = cmd.Wait() // the status is checked below
		close(done)
	}(ended)

	var peak float64
	for ticks := time.Tick(10 * time.Millisecond); ended != nil; {
		select {
		case <-ticks:
			peak = max(peak, peakMegabytes(cmd.Process.Pid))
		case <-ended:
			ended = nil
		}
	}
	if cmd.ProcessState.ExitCode() != status || (status == 0 && !strings.Contains(printed.String(), "weaken")) {
		b.Fatalf("%v\n%s", cmd.ProcessState, &printed)
	}
	b.ReportMetric(time.Since(started).Seconds(), "review-s")
	b.ReportMetric(peak, "peak-MB")
}

// repeating never ends.
type repeating string

func (r repeating) Read(buffer []byte) (n int, err error) {
	for n+len(r) <= len(buffer) {
		n += copy(buffer[n:], r)
	}
	return n, nil
}

func BenchmarkReviewOfLargePlans(b *testing.B) {
	w := benchWorkspace(b, 1, graphsim.Behaviour{})
	w.entraCAAlone(0, "--version") // it builds the command

	for name, resources := range map[string]func() []madeResource{
		"one of 195 locations": func() []madeResource { return manyLocations(1) },
		"all 195 locations":    func() []madeResource { return manyLocations(195) },
		"other providers":      mostlyOthers,
	} {
		b.Run(name, func(b *testing.B) {
			file, err := os.Create(filepath.Join(w.dir, "large.json"))
			must(b, err)
			defer file.Close()
			buffered := bufio.NewWriter(file)
			writePlan(buffered, resources())
			must(b, buffered.Flush())

			for b.Loop() {
				size, _ := file.Seek(0, io.SeekEnd)
				w.reviewMeasured(b, io.NewSectionReader(file, 0, size), 0)
				b.ReportMetric(float64(size)/1e6, "plan-MB")
			}
		})
	}

	for name, repeated := range map[string]repeating{"resources without end": repeating(`{"address":"aws_instance.a","type":"aws_instance","change":{"after":` + mostlyOthers()[1].after + "}},"), "spaces without end": " "} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				w.reviewMeasured(b, io.MultiReader(strings.NewReader(`{"resource_changes":[`), repeated), 1)
			}
		})
	}
}
