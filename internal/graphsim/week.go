package graphsim

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// SignIn is an attempt, before any policy has judged it.
type SignIn struct {
	ID   string
	At   time.Time
	User User
	// Device is nil if the sign-in shows none. One that IsDeleted has since left the directory.
	Device    *Device
	IsDeleted bool

	// One of these three is set.
	Resource, UserAction, AuthenticationContext string
	// Client asks for the resource, and AlsoReaches are the audiences that come with it.
	Client      string
	AlsoReaches []string

	// ClientApp and System are in the log's words.
	ClientApp, System string
	Address, Country  string
	// Locations are further entries of a location condition that it matches.
	Locations []string
	// These are in a policy's words, and "" for none.
	SignInRisk, UserRisk, InsiderRisk, Flow string

	// Has lists the combinations of methods and the other controls that the user can meet. With nil, they meet any.
	Has             []string
	IsPasswordGrant bool
	WrongPassword   bool
	// VisitedTenant is "" unless a member signs in to another tenant.
	VisitedTenant string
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
		Address:   fmt.Sprint("192.0.2.", 1+who%4), Country: homeCountry, Client: someClient,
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

	hasNoSSO := who%16 == 5 && in.ClientApp == "Browser"
	cannotShowDevice := in.User.IsGuest || in.WrongPassword || hasNoSSO
	isPrivateWindow := func() bool { return r.IntN(100) == 0 }
	hasNoDevice := own >= s.config.Devices
	switch {
	case who%200 == 7 && in.Resource == Exchange:
		in.Device, in.ClientApp = nil, "IMAP4"
	case cannotShowDevice || isPrivateWindow() || hasNoDevice:
		in.Device = nil
	case who%150 == 9 && r.IntN(4) == 0:
		d.DeviceID, in.IsDeleted = formatGUID(0xdead, 1<<31|uint64(who)), true
	}
	if s.config.Varied && !in.isLegacy() {
		in.vary(r)
	}
	return in
}

// vary turns about half of the sign-ins into kinds that are harder to judge.
func (in *SignIn) vary(r *rand.Rand) {
	const app = "Mobile Apps and Desktop clients"
	switch r.IntN(20) {
	case 0, 1:
		in.Client = TeamsClient
		in.Resource = oneOf(r, Teams, OfficeSearch)
		in.AlsoReaches = []string{Exchange, SharePoint}
	case 2:
		in.Resource = OfficeSearch
	case 3:
		in.Client = AzurePortal
		in.Resource = AzureManagement
		in.AlsoReaches = oneOf(r, []string{AzurePortal}, []string{AzurePortal, Exchange})
	case 4:
		in.Resource = LogAnalytics
	case 5: // as a Teams phone signs in
		in.Resource = DeviceRegistration
		in.Flow = oneOf(r, "deviceCodeFlow", "deviceCodeFlow", "")
		in.ClientApp = app
		in.Device = nil
	case 6: // as a sync account does
		in.IsPasswordGrant = true
		in.ClientApp = app
		in.Device = nil
	case 7:
		if !in.User.IsGuest {
			in.VisitedTenant = PartnerTenant
		}
	case 8:
		in.SignInRisk = oneOf(r, "low", "medium", "high")
	case 9:
		in.System = oneOf(r, "Linux", "")
		in.Device = nil
	}
}
