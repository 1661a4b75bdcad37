package graphsim

import (
	"cmp"
	"fmt"
)

// The groups, role and named locations of a tenant that has users.
const (
	StaffGroup   = "00000000-0000-4000-8000-00000000c001" // every member, some through FinanceGroup
	FinanceGroup = "00000000-0000-4000-8000-00000000c002"
	AdminsGroup  = "00000000-0000-4000-8000-00000000c003" // it has AdminRole
	AdminRole    = "62e90394-69f5-4237-9190-012177145e10"

	BreakGlassUser = "00000000-0000-4000-8000-00000000b001" // it has AdminRole, is in no group, and never signs in

	OfficeLocation = "00000000-0000-4000-8000-00000000d001" // trusted
	HomeCountry    = "00000000-0000-4000-8000-00000000d002"

	TenantID      = "00000000-0000-4000-8000-00000000e001"
	PartnerTenant = "00000000-0000-4000-8000-00000000e002" // where guests come from, and members visit

	officeRange = "192.0.2.0/24"
	homeCountry = "FR"
)

// User is a member or a guest.
type User struct {
	ID, Name                    string
	IsGuest, IsAdmin, InFinance bool

	// These describe a user whom the directory does not have, for Judge.
	Groups, Roles         []string
	GuestType, HomeTenant string // "" is a B2B guest from PartnerTenant
}

func (u User) homeTenant() string {
	if u.IsGuest {
		return cmp.Or(u.HomeTenant, PartnerTenant)
	}
	return TenantID
}

// User returns the user at an index.
func (s *Server) User(index int) User {
	return User{
		ID: formatGUID(s.config.Seed<<32|0xd, uint64(index)), Name: fmt.Sprintf("user%04d@example.com", index),
		IsGuest: index%25 == 24, IsAdmin: index%50 == 1, InFinance: index%10 == 3,
	}
}

// seededDirectory gives the role to the first administrator directly, and to the others through their group.
func (s *Server) seededDirectory() Directory {
	d := Directory{Users: []string{BreakGlassUser}, Groups: map[string][]string{StaffGroup: {FinanceGroup}}, Roles: map[string][]string{AdminRole: {AdminsGroup, BreakGlassUser}}}
	for index := range s.config.Users {
		u := s.User(index)
		d.Users = append(d.Users, u.ID)
		switch {
		case u.InFinance:
			d.Groups[FinanceGroup] = append(d.Groups[FinanceGroup], u.ID)
		case !u.IsGuest:
			d.Groups[StaffGroup] = append(d.Groups[StaffGroup], u.ID)
		}
		if u.IsAdmin && index == 1 {
			d.Roles[AdminRole] = append(d.Roles[AdminRole], u.ID)
		} else if u.IsAdmin {
			d.Groups[AdminsGroup] = append(d.Groups[AdminsGroup], u.ID)
		}
	}
	return d
}
