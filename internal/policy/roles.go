package policy

import (
	_ "embed"
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// roleList is from Microsoft's "Microsoft Entra built-in roles" of January 2026. It has
// each role whose name ends in Administrator, and the others that policies most often name.
//
//go:embed roles.txt
var roleList string

// roleNames are by template id.
var roleNames = func() map[string]string {
	names := map[string]string{}
	for line := range strings.Lines(roleList) {
		id, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		names[id] = name
	}
	return names
}()

// RoleName returns "" unless the id, in lower case, is that of a built-in role in the table.
func RoleName(id string) string { return roleNames[id] }

// RoleIDs are those in the table.
func RoleIDs() []string { return slices.Sorted(maps.Keys(roleNames)) }

// IsAdminRole is true of a built-in role whose name ends in Administrator.
func IsAdminRole(id string) bool { return strings.HasSuffix(RoleName(id), " Administrator") }

// RoleTemplateID looks up a built-in role by its name, however that is spaced or cased.
func RoleTemplateID(name string) (id string, ok bool) {
	wanted := prose.Squash(name)
	for id, role := range roleNames {
		if known := prose.Squash(role); wanted == known || wanted+"istrator" == known {
			return id, true
		}
	}
	return "", false
}
