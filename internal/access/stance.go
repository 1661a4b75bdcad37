package access

import "slices"

// Stance says how to take two doubts that no key of a sign-in settles: whether it meets the policies of a service
// that its application depends on, and whether the user has a managed app. The zero value is what_if's.
type Stance struct {
	Apps Apps
	// IgnoresDependencies leaves them all aside but Dependency, which may be "".
	IgnoresDependencies bool
	Dependency          string
	// Cloud, if it is known, rules out a dependency that only the other cloud has.
	Cloud Cloud
}

// Apps says whether a user has a managed app.
type Apps uint8

const (
	// AppsWhereSupported gives the user one where the platform has any.
	AppsWhereSupported Apps = iota
	// AppsEverywhere gives them one on any platform.
	AppsEverywhere
	// AppsInDoubt leaves it undecided: without an Intune policy, no app is protected.
	AppsInDoubt
)

// WithoutDoubts leaves both aside.
func (s Stance) WithoutDoubts() Stance {
	return Stance{Apps: AppsEverywhere, IgnoresDependencies: true, Cloud: s.Cloud}
}

// OneDoubtAtATime returns WithoutDoubts, and then a stance for each of this one's doubts about the application.
// They show what a change adds to a sign-in that is undecided already.
func (s Stance) OneDoubtAtATime(applicationID string) []Stance {
	dependencies := knownApplications[applicationID].needs
	if applicationID == microsoftGraph {
		dependencies = servicesBehindGraph
	}

	stances := []Stance{s.WithoutDoubts()}
	for _, id := range dependencies {
		one := s.WithoutDoubts()
		one.Dependency = id
		stances = append(stances, one)
	}

	apps := s.WithoutDoubts()
	apps.Apps = s.Apps
	return append(stances, apps)
}

// dependenciesAmong takes out the audiences that the stance leaves aside.
func (s Stance) dependenciesAmong(audiences []audience) []audience {
	return slices.DeleteFunc(audiences, func(a audience) bool {
		isOtherClouds := s.Cloud != Cloud{} && a.id != s.Cloud.Management && slices.Contains(managementInAnyCloud, a.id)
		isIgnored := s.IgnoresDependencies && a.id != s.Dependency
		return a.reached != Yes && (isOtherClouds || isIgnored)
	})
}
