package signinlog

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/prose"
)

const onlyUsers = "Records that are not users' sign-ins, such as those of service principals, are left out."

func (b *Builder) add(r *record) error {
	if !r.isOfAUser() {
		b.note(onlyUsers)
		return nil
	}
	if err := b.addSignIn(r); err != nil {
		return fmt.Errorf("%s %w", r.position(), err)
	}
	return nil
}

func (b *Builder) addSignIn(r *record) error {
	if err := b.unfold(r); err != nil {
		return err
	}
	isSignIn := r.has(fieldAppID) || r.has(fieldErrorCode) || r.has(fieldStatus) || slices.ContainsFunc(timeFields, r.has)
	switch {
	case !isSignIn || !r.has(fieldUserID) && !r.has(fieldUserName) && len(r.values[fieldCategory]) == 0:
		return errors.New("is no sign-in of a user, which has a userId, a time and a status. Export the sign-in log, with all its properties")
	case b.Len() == maxRecords:
		return fmt.Errorf("is past the limit of %s. Export fewer days, or let Log Analytics group them", prose.Number(maxRecords))
	}

	c, err := b.caseOf(r)
	if err != nil {
		return err
	}
	when, err := b.timeOf(r)
	if err != nil || c.Ending == neverJudged {
		return err
	}
	count := uint64(1)
	if r.has(fieldCount) {
		count, err = strconv.ParseUint(strings.ReplaceAll(r.text(fieldCount), ",", ""), 10, 32)
		if err != nil {
			return fmt.Errorf("has %s as its number of SignIns", prose.Quote(r.text(fieldCount)))
		}
	}
	when.startsGroup = count > 1
	b.record(r.values[fieldID], c, uint32(count), when)
	return nil
}

// unfold moves the members of a record's small objects up into it.
func (b *Builder) unfold(r *record) error {
	for _, f := range []field{fieldDeviceDetail, fieldLocation, fieldStatus} {
		text := r.values[f]
		if bytes.HasPrefix(text, []byte("Microsoft.Graph.")) || bytes.HasPrefix(text, []byte("@{")) {
			b.note("PowerShell has flattened the nested values, which are therefore not known. " + powerShellDepth + ".")
		}
		if !bytes.HasPrefix(text, []byte("{")) {
			continue
		}
		b.nested.restart(text)
		_, err := b.nested.decoder.ReadToken()
		if err == nil {
			err = b.nested.each(func(inner field) error {
				if !slices.Contains(nestedFields, inner) {
					inner = ignored
				}
				return b.nested.into(r, inner)
			})
		}
		if err != nil {
			return errDamagedCell
		}
		r.values[f] = text[:0]
	}
	return nil
}

var nestedFields = []field{fieldDeviceID, fieldSystem, fieldBrowser, fieldCompliant, fieldTrust, fieldCountry, fieldErrorCode}

var errDamagedCell = errors.New("holds JSON that is damaged, as a spreadsheet leaves a long value. Use the file as it was exported")

// joined returns the text of some fields, which is valid until the next call.
func (b *Builder) joined(r *record, some []field) []byte {
	b.scratch = b.scratch[:0]
	for _, f := range some {
		if r.has(f) {
			b.scratch = append(append(b.scratch, r.values[f]...), 1)
		}
		b.scratch = append(b.scratch, 0)
	}
	return b.scratch
}

var userFields = []field{fieldUserID, fieldUserName}

func (b *Builder) caseOf(r *record) (c Case, err error) {
	var verdicts Verdicts
	c.Verdicts = b.lists.numberOf(r.values[fieldPolicies], func() digest {
		verdicts, err = b.verdicts.read(r.values[fieldPolicies])
		b.scratch = b.scratch[:0]
		for _, v := range verdicts {
			b.scratch = binary.LittleEndian.AppendUint64(b.scratch, maphash.Comparable(seeds[0], v))
		}
		return digestOf(b.scratch)
	})
	if err != nil {
		return c, errDamagedCell
	}
	if int(c.Verdicts) == len(b.log.Verdicts) {
		b.log.Verdicts = append(b.log.Verdicts, slices.Clone(verdicts))
	}

	// A workload identity has no user, nor has an attempt with an unknown name.
	hasUser := len(r.values[fieldUserName]) > 0 || guid(r.text(fieldUserID)) != ""
	b.fileHasUsers = b.fileHasUsers || hasUser
	c.Target = b.targets.numberOf(b.joined(r, targetFields), r.target)
	c.Ending = r.ending(b.log.Verdicts[c.Verdicts])
	if c.Ending == neverJudged || !hasUser {
		if c.Ending != neverJudged {
			b.note(onlyUsers)
		}
		return Case{Ending: neverJudged}, nil
	}

	c.User = b.users.numberOf(b.joined(r, userFields), func() string {
		return cmp.Or(guid(r.text(fieldUserID)), "name "+strings.ToLower(r.text(fieldUserName)))
	})
	if int(c.User) == len(b.log.Users) {
		b.log.Users = append(b.log.Users, User{ID: guid(r.text(fieldUserID))})
	}
	if user := &b.log.Users[c.User]; user.Name == "" {
		user.Name = r.text(fieldUserName)
	}
	c.Client = b.clients.numberOf(b.joined(r, clientFields), r.client)
	c.Device = b.devices.numberOf(b.joined(r, deviceFields), r.device)
	c.Place = b.places.numberOf(b.joined(r, placeFields), r.place)
	return c, nil
}

// timeFields has the best first.
var timeFields = []field{fieldCreated, fieldLogged, fieldCreatedLocally, fieldLoggedLocally}

func (b *Builder) timeOf(r *record) (moment, error) {
	i := slices.IndexFunc(timeFields, func(f field) bool { return len(r.values[f]) > 0 })
	if i < 0 {
		return moment{}, nil
	}
	text := r.text(timeFields[i])
	m, ok := parseTime(text)
	if !ok {
		return m, fmt.Errorf("has the time %s, which is not understood. Use the file as it was exported, or write times as 2026-12-31T23:59:00Z", prose.Quote(text))
	}
	isLocal := timeFields[i] == fieldCreatedLocally || timeFields[i] == fieldLoggedLocally
	if isLocal && !m.hasZone {
		m.isLocal = true
		b.note("The times are in a local zone, so Entra's results are sure only from 14 hours after a policy's last edit. Export in UTC to use them all.")
	}
	b.dates.see(m)
	if m.monthFirst != m.dayFirst && m.monthFirst != 0 && m.dayFirst != 0 {
		b.dates.example = cmp.Or(b.dates.example, text)
	}
	return m, nil
}

// record counts a sign-in once.
func (b *Builder) record(id []byte, c Case, count uint32, when moment) {
	// Records with one id may be about several resources, each of which a policy can block.
	key := maphash.Bytes(seeds[0], id) ^ maphash.String(seeds[1], b.targets.values[c.Target].Resource.ID) ^ maphash.Comparable(seeds[1], c.User)
	index, repeats := b.eventByID[key]
	if repeats && len(id) > 0 {
		b.repeat(index, c, count, when)
		return
	}

	index = uint32(b.Len())
	b.eventByID[key] = index
	b.log.events = append(b.log.events, event{index: b.cases.number(c), count: count})
	b.setTime(index, when)
}

func (b *Builder) setTime(index uint32, when moment) {
	b.log.events[index].time = b.dates.resolve(when)
	delete(b.dates.doubtful, index)
	if when.monthFirst != when.dayFirst {
		b.dates.doubtful[index] = when
	}
}
