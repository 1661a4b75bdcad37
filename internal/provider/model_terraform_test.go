package provider

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/graph"
)

// miniTerraform makes Terraform's calls in Terraform's order (refresh, plan,
// then plan again and apply in a new process, tainting a failed create), at a
// speed that allows thousands of runs.
type miniTerraform struct {
	t     *testing.T
	start func() tfprotov6.ProviderServer
	state map[string]*instance // by address
}

type instance struct {
	value   *tfprotov6.DynamicValue
	private []byte
	tainted bool
}

var resourceTypes = sync.OnceValue(func() map[string]tftypes.Type {
	schemas, _ := providerserver.NewProtocol6(New("test", graph.Options{})())().GetProviderSchema(context.Background(), &tfprotov6.GetProviderSchemaRequest{})
	types := map[string]tftypes.Type{}
	for name, schema := range schemas.ResourceSchemas {
		types[name] = schema.ValueType()
	}
	return types
})

var absent = &instance{value: asJSON("null")}

func newMiniTerraform(t *testing.T, start func() tfprotov6.ProviderServer) *miniTerraform {
	return &miniTerraform{t, start, map[string]*instance{}}
}

func typeOf(address string) string { return strings.Split(address, ".")[0] }

func (m *miniTerraform) decode(address string, value *tfprotov6.DynamicValue) tftypes.Value {
	decoded, err := value.Unmarshal(resourceTypes()[typeOf(address)])
	must(m.t, err)
	return decoded
}

func (m *miniTerraform) id(address string) string {
	var id *string
	attribute, _ := m.decode(address, m.state[address].value).ApplyTerraform5AttributePathStep(tftypes.AttributeName("id"))
	if must(m.t, attribute.(tftypes.Value).As(&id)); id == nil {
		return ""
	}
	return (*id)[strings.LastIndex(*id, "/")+1:]
}

func (m *miniTerraform) ids() (ids []string) {
	for _, address := range slices.Sorted(maps.Keys(m.state)) {
		ids = append(ids, m.id(address))
	}
	return ids
}

func (m *miniTerraform) importResource(address, id string) {
	imported, err := m.start().ImportResourceState(m.t.Context(), &tfprotov6.ImportResourceStateRequest{TypeName: typeOf(address), ID: id})
	must(m.t, errorsIn(imported.Diagnostics, err))
	m.state[address] = &instance{value: imported.ImportedResources[0].State}
}

func (m *miniTerraform) keep(state map[string]*instance, address string, i *instance) {
	if state[address] = i; i.value == nil || m.decode(address, i.value).IsNull() {
		delete(state, address)
	}
}

// plan proposes the configuration itself: in the model, every computed
// attribute has a default or a plan modifier that fills it in.
func (m *miniTerraform) plan(server tfprotov6.ProviderServer, address, config string, prior *instance) (*instance, error) {
	planned, err := server.PlanResourceChange(m.t.Context(), &tfprotov6.PlanResourceChangeRequest{
		TypeName: typeOf(address), PriorState: prior.value, PriorPrivate: prior.private, Config: asJSON("%s", config), ProposedNewState: asJSON("%s", config),
	})
	return &instance{value: planned.PlannedState, private: planned.PlannedPrivate}, errorsIn(planned.Diagnostics, err)
}

func (m *miniTerraform) change(server tfprotov6.ProviderServer, address, config string, prior *instance) (err error) {
	planned := &instance{value: absent.value, private: prior.private}
	if config != "null" {
		if planned, err = m.plan(server, address, config, prior); err != nil {
			return err
		}
	}
	applied, err := server.ApplyResourceChange(m.t.Context(), &tfprotov6.ApplyResourceChangeRequest{
		TypeName: typeOf(address), PriorState: prior.value, PlannedState: planned.value, PlannedPrivate: planned.private, Config: asJSON("%s", config),
	})
	err = errorsIn(applied.Diagnostics, err)
	m.keep(m.state, address, &instance{applied.NewState, applied.Private, prior.tainted || prior == absent && err != nil})
	return err
}

func (m *miniTerraform) apply(configs map[string]string, between func()) (changes int, err error) {
	server, refreshed := m.start(), map[string]*instance{}
	for _, address := range slices.Sorted(maps.Keys(m.state)) {
		i := m.state[address]
		read, err := server.ReadResource(m.t.Context(), &tfprotov6.ReadResourceRequest{TypeName: typeOf(address), CurrentState: i.value, Private: i.private})
		if err := errorsIn(read.Diagnostics, err); err != nil {
			return 0, err
		}
		m.keep(refreshed, address, &instance{read.NewState, read.Private, i.tainted})
	}
	var destroy, write []string
	for _, address := range slices.Sorted(maps.Keys(refreshed)) {
		if configs[address] == "" || refreshed[address].tainted {
			destroy = append(destroy, address)
		}
	}
	for _, address := range slices.Sorted(maps.Keys(configs)) {
		prior := refreshed[address]
		if prior == nil || prior.tainted {
			prior = absent
		}
		planned, err := m.plan(server, address, configs[address], prior)
		if err != nil {
			return 0, err
		}
		if !m.decode(address, planned.value).Equal(m.decode(address, prior.value)) {
			write = append(write, address)
		}
	}

	m.state = refreshed
	between()
	server = m.start()
	for _, address := range destroy {
		err = errors.Join(err, m.change(server, address, "null", m.state[address]))
	}
	for _, address := range write {
		if prior := cmp.Or(m.state[address], absent); !prior.tainted {
			err = errors.Join(err, m.change(server, address, configs[address], prior))
		}
	}
	return len(destroy) + len(write), err
}
