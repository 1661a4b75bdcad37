// Command gendocs does the parts of `make docs` that tfplugindocs cannot.
//
//	gendocs schema ADDRESS    filters `terraform providers schema -json` for tfplugindocs
//	gendocs address ADDRESS   writes the source address into examples, templates and the README
//	gendocs tables            fills the generated tables into docs/
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	err := errors.New("usage: gendocs schema ADDRESS | address ADDRESS | tables")
	switch args := os.Args[1:]; {
	case len(args) == 2 && args[0] == "schema":
		err = filterSchema(args[1])
	case len(args) == 2 && args[0] == "address":
		err = rewrite(withSource(args[1]), "examples", "templates", "README.md")
	case len(args) == 1 && args[0] == "tables":
		err = rewrite(strings.NewReplacer("<!-- attributes -->", attributeTable(), "<!-- findings -->", findingTables()).Replace, "docs")
	}
	if err != nil {
		log.Fatal(err)
	}
}

func withSource(address string) func(string) string {
	source := regexp.MustCompile(`source = "[^"]*/entra"`)
	return func(text string) string {
		return source.ReplaceAllLiteralString(text, fmt.Sprintf("source = %q", address))
	}
}

// filterSchema names the provider as tfplugindocs expects, and keeps only what
// Terraform 1.8 reports, so that the docs do not depend on the version installed.
func filterSchema(address string) error {
	var document struct {
		Version   string `json:"format_version"`
		Providers map[string]struct {
			Provider    json.RawMessage `json:"provider"`
			Resources   json.RawMessage `json:"resource_schemas"`
			DataSources json.RawMessage `json:"data_source_schemas"`
			Functions   json.RawMessage `json:"functions"`
		} `json:"provider_schemas"`
	}
	if err := json.NewDecoder(os.Stdin).Decode(&document); err != nil {
		return err
	}
	schema, ok := document.Providers[address]
	if !ok {
		return fmt.Errorf("there is no schema for %s", address)
	}
	clear(document.Providers)
	document.Providers["entra"] = schema
	return json.NewEncoder(os.Stdout).Encode(document)
}

func rewrite(change func(string) string, roots ...string) (err error) {
	for _, root := range roots {
		err = errors.Join(err, filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return err
			}
			content, err := os.ReadFile(name)
			if changed := change(string(content)); err == nil && changed != string(content) {
				return os.WriteFile(name, []byte(changed), 0o644)
			}
			return err
		}))
	}
	return err
}
