package graphsim

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// The groups, role, named locations and applications of a tenant that has users.
const (
	StaffGroup   = "00000000-0000-4000-8000-00000000c001" // every member, some through FinanceGroup
	FinanceGroup = "00000000-0000-4000-8000-00000000c002"
	AdminsGroup  = "00000000-0000-4000-8000-00000000c003" // it has AdminRole
	AdminRole    = "62e90394-69f5-4237-9190-012177145e10"

	OfficeLocation = "00000000-0000-4000-8000-00000000d001" // trusted
	HomeCountry    = "00000000-0000-4000-8000-00000000d002"

	Exchange        = "00000002-0000-0ff1-ce00-000000000000"
	SharePoint      = "00000003-0000-0ff1-ce00-000000000000"
	AzureManagement = "797f4846-ba00-4fd7-ba43-dac1f8f63013"
	Payroll         = "00000000-0000-4000-8000-00000000a001"

	someClient  = "00000000-0000-4000-8000-00000000a002"
	officeRange = "192.0.2.0/24"
	homeCountry = "FR"
)

// User is a member or a guest.
type User struct {
	ID, Name                    string
	IsGuest, IsAdmin, InFinance bool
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
	d := Directory{Groups: map[string][]string{StaffGroup: {FinanceGroup}}, Roles: map[string][]string{AdminRole: {AdminsGroup}}}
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

// SignIn is an attempt, before any policy has judged it.
type SignIn struct {
	ID   string
	At   time.Time
	User User
	// Device is nil if the sign-in shows none. One that IsDeleted has since left the directory.
	Device    *Device
	IsDeleted bool

	Resource, ClientApp, System string
	Address, Country            string
	WrongPassword               bool
}

const (
	week = 7 * 24 * time.Hour
	// firstSAW is the index of the workstation that administrators use.
	firstSAW = 2
)

var userAgents = map[string]string{"Windows": "Windows10", "IPhone": "Ios", "AndroidForWork": "Android", "Android": "Android", "MacMDM": "MacOs", "": "Linux"}

func (s *Server) signInTime(index int) time.Time {
	step := (week - time.Hour) / time.Duration(s.config.SignIns)
	return s.started.Add(-time.Minute - time.Duration(index)*step).Truncate(time.Second)
}

// SignIn returns one of the week's, newest first. Like devices, they are computed, not stored.
func (s *Server) SignIn(index int) SignIn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.signIn(index)
}

func (s *Server) signIn(index int) SignIn {
	r := rand.New(rand.NewPCG(s.config.Seed+1, uint64(index)*0x9e3779b97f4a7c15))
	who := r.IntN(s.config.Users)
	in := SignIn{
		ID: formatGUID(r.Uint64(), uint64(index)), At: s.signInTime(index), User: s.User(who), WrongPassword: r.IntN(100) < 3,
		Resource:  oneOf(r, Exchange, Exchange, Exchange, SharePoint, SharePoint, Payroll),
		ClientApp: oneOf(r, "Browser", "Mobile Apps and Desktop clients"),
		Address:   fmt.Sprint("192.0.2.", 1+who%4), Country: homeCountry,
	}
	switch lot := r.IntN(100); {
	case lot < 2:
		in.Address, in.Country = fmt.Sprint("203.0.113.", 1+r.IntN(250)), oneOf(r, "DE", "US")
	case lot < 35:
		in.Address = fmt.Sprint("198.51.100.", 1+who%250)
	}

	// Everyone has two devices, and uses the first more.
	own := (who + s.config.Users*(r.IntN(4)/3)) % max(s.config.Devices, 1)
	if in.User.IsAdmin && r.IntN(2) == 0 {
		in.Resource = AzureManagement
		if r.IntN(4) > 0 {
			own = firstSAW
		}
	}
	d := s.deviceAsOf(own, in.At)
	in.Device, in.System = &d, userAgents[d.OS]

	switch hasNoSSO := who%16 == 5 && in.ClientApp == "Browser"; {
	case who%200 == 7 && in.Resource == Exchange:
		in.Device, in.ClientApp = nil, "IMAP4"
	case in.User.IsGuest || in.WrongPassword || hasNoSSO || r.IntN(100) == 0 || own >= s.config.Devices:
		in.Device = nil
	case who%150 == 9 && r.IntN(4) == 0:
		d.DeviceID, in.IsDeleted = formatGUID(0xdead, 1<<31|uint64(who)), true
	}
	return in
}
