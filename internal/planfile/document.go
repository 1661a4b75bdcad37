package planfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	tfjson "github.com/hashicorp/terraform-json"

	"terraform-provider-entra/internal/prose"
)

// document is what a review needs of a plan. The library's own type decodes every
// value of every resource, in each of the places where a plan repeats it.
type document struct {
	FormatVersion   json.RawMessage   `json:"format_version"`
	Errored         bool              `json:"errored"`
	Complete        *bool             `json:"complete"`
	ResourceChanges []*resourceChange `json:"resource_changes"`
	ResourceDrift   []*resourceChange `json:"resource_drift"`
	DeferredChanges []struct {
		ResourceChange struct{ Type string } `json:"resource_change"`
	} `json:"deferred_changes"`
	PriorState struct {
		Values struct {
			Root module `json:"root_module"`
		}
	} `json:"prior_state"`
	Configuration *struct {
		Providers map[string]struct{ Name, Alias string } `json:"provider_config"`
		Root      moduleConfig                            `json:"root_module"`
	}

	// These tell a plan from other JSON.
	PlannedValues present `json:"planned_values"`
	Level         present `json:"@level"`
	Values        present
	Lineage       present
}

type present bool

func (p *present) UnmarshalJSON([]byte) error {
	*p = true
	return nil
}

type resourceChange struct {
	Address, Type   string
	ModuleAddress   string `json:"module_address"`
	PreviousAddress string `json:"previous_address"`
	Mode            tfjson.ResourceMode
	Deposed         string
	Change          *change
}

// change has each side's values, and trees of the same shape that mark some of them.
type change struct {
	Actions         tfjson.Actions
	Importing       *struct{}
	Before, After   json.RawMessage
	AfterUnknown    json.RawMessage `json:"after_unknown"`
	BeforeSensitive json.RawMessage `json:"before_sensitive"`
	AfterSensitive  json.RawMessage `json:"after_sensitive"`
}

type module struct {
	Resources []struct {
		Address, Type string
		Deposed       string `json:"deposed_key"`
		Values        json.RawMessage
		Sensitive     json.RawMessage `json:"sensitive_values"`
	}
	Children []module `json:"child_modules"`
}

func decode(text []byte) (*document, error) {
	var d document
	decoder := json.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(&d)
	var version string
	_ = json.Unmarshal(d.FormatVersion, &version) // "" is dealt with below

	// After a value of the wrong type, the rest has still been decoded.
	var wrongType *json.UnmarshalTypeError
	isObject := err == nil || (errors.As(err, &wrongType) && wrongType.Field != "")

	switch major, _, _ := strings.Cut(version, "."); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("its JSON is cut short")
	case !isObject:
		return nil, errors.New("it is not a plan in JSON")
	case bool(d.Level):
		return nil, errors.New("it is the log of terraform plan -json, which lacks the values")
	case version != "" && major != "0" && major != "1":
		return nil, fmt.Errorf("its format_version is %s, and this entra-ca reads 1.x. Upgrade entra-ca, or plan with an earlier Terraform", prose.Quote(version))
	case bool(d.Values || d.Lineage):
		return nil, errors.New("it is a state, not a plan")
	case version == "" || !d.hasPartOfAPlan():
		return nil, errors.New("it is JSON, but not a plan")
	case err != nil:
		return nil, fmt.Errorf("its %s is not as Terraform writes it", prose.Shorten(wrongType.Field, 80))
	case len(bytes.TrimSpace(text[decoder.InputOffset():])) > 0:
		return nil, errors.New("there is more text after the plan")
	}
	return &d, nil
}

// mostConfigurations is the most that one provider has.
func (d *document) mostConfigurations() int {
	if d.Configuration == nil {
		return 0
	}
	aliases := map[string]map[string]bool{"entra": {}, "azuread": {}}
	for _, c := range d.Configuration.Providers {
		if aliases[c.Name] != nil {
			aliases[c.Name][c.Alias] = true
		}
	}
	return max(len(aliases["entra"]), len(aliases["azuread"]))
}

func (rc *resourceChange) action() string {
	var words []string
	if rc.Change.Importing != nil {
		words = append(words, "import")
	}
	if rc.PreviousAddress != "" && rc.PreviousAddress != rc.Address {
		words = append(words, "move")
	}
	switch actions := rc.Change.Actions; {
	case len(actions) > 1:
		words = append(words, "replace")
	case len(actions) == 1 && !actions.NoOp():
		words = append(words, string(actions[0]))
	}
	return strings.Join(words, " and ")
}

func (d *document) hasPartOfAPlan() bool {
	return bool(d.PlannedValues) || d.ResourceChanges != nil || d.Configuration != nil
}
