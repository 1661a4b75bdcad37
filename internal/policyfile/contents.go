package policyfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// contents are the objects of one file that are of use.
type contents struct {
	file     string
	policies []object
	// others have an id and a name, such as groups and named locations.
	others []object
	// stubs have a policy's state too, and no more. Among policies, they are ones that the export has spoilt.
	stubs []object
	// faults are clauses on why policies may be missing.
	faults []string
	// lists are the keys of one object under which there are policies, if there are several.
	lists []string
	// These count Graph's pages of policies: those that link to a next one, and those that do not.
	linkedPages, lastPages int
}

// terraformKeys are at the top of its plans, states and logs.
var terraformKeys = []string{"format_version", "terraform_version", "planned_values", "resource_changes", "applyable", "errored", "@level"}

// IsTerraformFile looks at the start of the text, and leaves it to be read.
func IsTerraformFile(text *bufio.Reader) bool {
	head, _ := text.Peek(text.Size()) // a read error comes again later
	decoder := jsontext.NewDecoder(bytes.NewReader(head))
	if start, err := decoder.ReadToken(); err != nil || start.Kind() != '{' {
		return false
	}

	for {
		key, err := decoder.ReadToken()
		switch {
		case err != nil || key.Kind() != '"':
			return false
		case slices.Contains(terraformKeys, key.String()):
			return true
		case decoder.SkipValue() != nil:
			return false
		}
	}
}

// readFile takes any number of JSON values, one after another.
func readFile(name string, text io.Reader) (*contents, error) {
	all, err := io.ReadAll(io.LimitReader(text, mostBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(all) > mostBytes:
		return nil, fmt.Errorf("it is larger than %d MiB, which is the limit for exported policies", mostBytes>>20)
	}

	c := &contents{file: name}
	decoder := json.NewDecoder(bytes.NewReader(all))
	for {
		var value json.RawMessage
		err := decoder.Decode(&value)
		if errors.Is(err, io.EOF) {
			if c.policies != nil {
				c.policies = append(c.policies, c.stubs...)
			}
			return c, nil
		}
		if err != nil {
			return nil, notJSON(all, err)
		}
		c.search(value, "", 0)
	}
}

func notJSON(text []byte, err error) error {
	fault, isPlaced := errors.AsType[*json.SyntaxError](err)
	if !isPlaced {
		return errors.New("its JSON is cut short. Export it again")
	}

	line := bytes.Count(text[:min(int(fault.Offset), len(text))], []byte("\n")) + 1
	return fmt.Errorf("it is not valid JSON on line %d: %s. Export the policies as JSON, with no comments and with each placeholder in quotes", line, prose.Shorten(fault.Error(), 100))
}

// deepestWrapping is how far into a file a policy may lie. Tools wrap Graph's list in objects of their own.
const deepestWrapping = 8

// search takes the name of the object that the value is in, or "".
func (c *contents) search(value json.RawMessage, wrapperName string, depth int) {
	if depth > deepestWrapping {
		return
	}
	for _, element := range elementsOf(value) {
		c.search(element, "", depth+1)
	}
	// Some tools keep a policy's JSON in a text.
	if text := []byte(textOf(value)); bytes.ContainsAny(text, "{") && json.Valid(text) {
		c.search(text, wrapperName, depth+1)
	}

	o := objectOf(value)
	if o.isPolicy() {
		if o.text("displayName") == "" {
			o["displayName"] = encoded(cmp.Or(o.text("name"), wrapperName))
		}
		c.policies = append(c.policies, o)
		return
	}

	earlier := len(c.policies)
	c.searchMembers(o, depth)

	switch wrapsPolicies := len(c.policies) > earlier; {
	case wrapsPolicies, o.text("id") == "", o.name() == "":
		c.countPage(o, wrapsPolicies)
	case slices.Contains(policy.States, spelt(o.text("state"), policy.States)):
		c.stubs = append(c.stubs, o)
	default:
		c.others = append(c.others, o)
	}
}

func (c *contents) searchMembers(o object, depth int) {
	if code := objectOf(o["error"]).text("code"); code != "" {
		c.faults = append(c.faults, "it holds Graph's error "+prose.Quote(code))
	}

	var lists []string
	for _, key := range slices.Sorted(maps.Keys(o)) {
		earlier := len(c.policies)
		c.search(o[key], cmp.Or(o.text("displayName"), o.text("name")), depth+1)

		if bytes.Equal(o[key], conflicting) {
			c.faults = append(c.faults, "it has the key "+prose.Quote(key)+" twice")
		}
		if len(c.policies) > earlier && !objectOf(o[key]).isPolicy() {
			lists = append(lists, prose.Quote(key))
		}
	}
	if len(lists) > 1 {
		c.lists = append(c.lists, lists...)
	}
}

func (c *contents) countPage(o object, hasPolicies bool) {
	listed := elementsOf(o["value"])
	isEmptyPage := len(listed) == 0 && strings.Contains(o.text("@odata.context"), "conditionalAccess/policies")
	switch {
	case listed == nil, !hasPolicies && !isEmptyPage:
	case o.text("@odata.nextLink") != "":
		c.linkedPages++
	default:
		c.lastPages++
	}
}

// isPolicy is also true of one that an export has spoilt, so that it is not passed over in silence.
func (o object) isPolicy() bool {
	conditions := objectOf(o["conditions"])
	return o.hasAny("grantControls", "sessionControls") || conditions.hasAny("users", "clientAppTypes")
}

func (o object) name() string {
	for _, key := range []string{"userPrincipalName", "displayName"} {
		if name := o.text(key); name != "" {
			return name
		}
	}
	return ""
}
