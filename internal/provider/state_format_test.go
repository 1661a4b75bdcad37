package provider

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

// Each folder in testdata/states holds a configuration and the state that a
// release wrote for it, private state included. The folders never change.
func TestReleasedStatesStillOpen(t *testing.T) {
	dirs, _ := filepath.Glob("testdata/states/*")
	if len(dirs) == 0 {
		t.Fatal("no released state")
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			w := newWorkspace(t)
			config, err := os.ReadFile(filepath.Join(dir, "main.tf"))
			must(t, err)
			// The simulator is seeded, so applying again makes the same tenant.
			w.plant("block", `{}`)
			w.write("main.tf", string(config))
			w.apply()

			state, err := os.ReadFile(filepath.Join(dir, "state.json"))
			must(t, err)
			w.write("terraform.tfstate", strings.ReplaceAll(string(state), "terraform.local/local/entra", address))
			// Reads that miss the policy are seen through only if its stamp was understood.
			w.SetBehaviour(graphsim.Behaviour{Lag: 20 * time.Second})
			w.settled()
		})
	}
}
