package inventory

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"terraform-provider-entra/internal/exportfile"

	"terraform-provider-entra/internal/prose"
)

// Intune's own "Device ID" is another number than the one that rules test.
var (
	entraIDColumns = []string{"azureaddeviceid", "microsoftentradeviceid", "entradeviceid", "entraiddeviceid", "aaddeviceid"}
	intuneColumns  = []string{"managedby", "compliance", "lastcheckin", "enrollmentdate", "compliantstate", "compliancestate", "managementagent", "referenceid", "lastcontact"}
)

type csvHeader struct {
	fields []field // by column; fieldCount for one that is not read
	intune bool
}

func containsAny(keys, wanted []string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(wanted, key) })
}

func parseHeader(names, keys []string) (csvHeader, error) {
	var h csvHeader
	hasEntraID := containsAny(keys, entraIDColumns)
	h.intune = hasEntraID || slices.Contains(keys, "devicename") && containsAny(keys, intuneColumns)
	if h.intune && !hasEntraID {
		return h, errors.New(`it is an Intune export without the "Azure AD Device ID" column; its "Device ID" is Intune's own, which rules do not test. ` +
			`Export again with "Include all inventory data"`)
	}
	for column, key := range keys {
		f, ok := fieldsByName[strings.TrimPrefix(key, "extensionattributes")]
		// Get-EntraDevice gives some properties under both names.
		if alias, isAlias := fieldAliases[key]; isAlias {
			f, ok = alias, !strings.HasPrefix(key, "device") || !slices.Contains(keys, prose.Squash(alias.String()))
		}
		if slices.Contains(entraIDColumns, key) {
			f = deviceID
		} else if !ok || f == deviceID && h.intune || f >= accountEnabled && slices.Contains(h.fields, f) {
			f = fieldCount
		}
		if other := slices.Index(h.fields, f); other >= 0 && f != fieldCount {
			return h, fmt.Errorf(`columns %d ("%s") and %d ("%s") of its header both give %s; remove one`,
				other+1, prose.Shorten(names[other], 40), column+1, prose.Shorten(names[column], 40), f)
		}
		h.fields = append(h.fields, f)
	}
	return h, nil
}

func (b *Builder) readCSV(f *exportfile.File) error {
	table, err := f.Table(append([]string{"deviceid"}, entraIDColumns...)...)
	if errors.Is(err, exportfile.ErrNoHeader) {
		return errors.New(`it is neither JSON nor a CSV file whose header has a "deviceId" or "Azure AD Device ID" column. ` + completeExports)
	}
	if err != nil {
		return err
	}
	header, err := parseHeader(table.Header, table.Keys)
	if err != nil {
		return err
	}
	b.position, b.fleet.fromIntune = table.Position, header.intune

	for {
		cells, err := table.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for column, cell := range cells {
			if f := header.fields[column]; f != fieldCount {
				b.put(f, table.Header[column], []byte(strings.TrimSpace(cell)), false)
			}
		}
		if err := b.commit(); err != nil {
			return err
		}
	}
}
