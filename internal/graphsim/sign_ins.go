package graphsim

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"
)

var joinWords = map[string]string{"AzureAd": "Azure AD joined", "ServerAd": "Hybrid Azure AD joined", "Workplace": "Azure AD registered"}

// record is a sign-in as Graph v1.0 has it, or with what only Azure Monitor has too.
func (s *Server) record(index int, full bool) Object {
	in := s.signIn(index)
	verdicts, errorCode := s.verdicts(in, full)
	device := Object{"deviceId": "", "operatingSystem": in.System, "browser": "Edge 131.0.0"}
	if d := in.Device; d != nil {
		device["deviceId"], device["displayName"], device["trustType"] = d.DeviceID, d.Name, joinWords[d.Trust]
		device["isCompliant"], device["isManaged"] = d.isCompliant(), d.MDMAppID != ""
	}
	status := "notApplied"
	for _, v := range verdicts {
		if v.Result == "failure" || v.Result == "success" && status != "failure" {
			status = v.Result
		}
	}

	record := Object{
		"id": in.ID, "createdDateTime": in.At.Format(time.RFC3339), "userId": in.User.ID, "userPrincipalName": in.User.Name,
		"appId": in.Client, "appDisplayName": applicationNames[in.Client], "resourceId": in.Resource, "resourceDisplayName": applicationNames[in.Resource],
		"clientAppUsed": in.ClientApp, "isInteractive": true,
		"ipAddress": in.Address, "location": Object{"countryOrRegion": in.Country}, "deviceDetail": device,
		"riskLevelDuringSignIn": "hidden", "riskLevelAggregated": "hidden",
		"status": Object{"errorCode": errorCode}, "conditionalAccessStatus": status, "appliedConditionalAccessPolicies": verdicts,
	}
	if s.config.Varied {
		record["riskLevelDuringSignIn"] = cmp.Or(in.SignInRisk, "none")
	}
	if full {
		maps.Copy(record, in.betaProperties())
	}
	return record
}

// betaProperties are those that Graph v1.0 lacks.
func (in SignIn) betaProperties() Object {
	properties := Object{
		"userType": "member", "crossTenantAccessType": "none", "homeTenantId": in.User.homeTenant(), "resourceTenantId": cmp.Or(in.VisitedTenant, TenantID),
		"conditionalAccessAudiences": in.audiences(), "appOwnerTenantId": ownerOf(in.Client), "resourceOwnerTenantId": ownerOf(in.Resource),
		"authenticationProtocol": "none", "originalTransferMethod": cmp.Or(in.Flow, "none"),
	}
	if in.User.IsGuest {
		properties["userType"] = "guest"
	}
	if in.User.IsGuest || in.VisitedTenant != "" {
		properties["crossTenantAccessType"] = "b2bCollaboration"
	}
	if in.IsPasswordGrant {
		properties["authenticationProtocol"] = "ropc"
	}
	return properties
}

// WriteSignIns writes the week as diagnostic settings do: a record on each line.
func (s *Server) WriteSignIns(to io.Writer) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	buffered := bufio.NewWriter(to)
	for index := range s.config.SignIns {
		line := Object{"time": s.signInTime(index).Format(time.RFC3339), "category": "SignInLogs", "properties": s.record(index, true)}
		if err := json.NewEncoder(buffered).Encode(line); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

var byTime = regexp.MustCompile(`^createdDateTime ge (\S+) and createdDateTime le (\S+)$`)

func (s *Server) listSignIns(r request) response {
	// Without Directory.Read.All, Graph now and then fails to see the licence.
	s.licenceChecks++
	missesLicence := slices.Contains(s.behaviour.Denied, "Directory.Read.All") && s.licenceChecks%3 == 0
	if s.behaviour.NoLicence || missesLicence {
		return s.failure(http.StatusForbidden, "Authentication_RequestFromNonPremiumTenantOrB2CTenant", "The tenant has no premium licence.")
	}
	s.signInRequests = slices.DeleteFunc(s.signInRequests, func(at time.Time) bool { return s.now().Sub(at) >= 10*time.Second })
	if s.behaviour.LimitSignIns && len(s.signInRequests) >= 5 {
		return s.status(http.StatusTooManyRequests)
	}
	s.signInRequests = append(s.signInRequests, s.now())

	from, to := s.started.Add(-week), s.now()
	if filter := r.URL.Query().Get("$filter"); filter != "" {
		match := append(byTime.FindStringSubmatch(filter), "", "", "")
		if from.UnmarshalText([]byte(match[1])) != nil || to.UnmarshalText([]byte(match[2])) != nil {
			return s.badRequest("Filter on createdDateTime, with ge and le.")
		}
	}
	if s.behaviour.WidestSignInQuery > 0 && to.Sub(from) > s.behaviour.WidestSignInQuery {
		return s.status(http.StatusGatewayTimeout)
	}

	pageSize := cmp.Or(s.behaviour.SignInPageSize, 1000)
	skipped, _ := strconv.Atoi(r.URL.Query().Get("$skiptoken"))
	if s.behaviour.SkipTokenPages > 0 && skipped >= s.behaviour.SkipTokenPages*pageSize {
		return s.failure(http.StatusGone, "Gone", "Skip token has expired. Restart pagination from the first page.")
	}

	first := sort.Search(s.config.SignIns, func(index int) bool { return !s.signInTime(index).After(to) })
	end := sort.Search(s.config.SignIns, func(index int) bool { return s.signInTime(index).Before(from) })
	return page(r, max(0, end-first), pageSize, func(i int) Object { return s.asAsked(r, s.record(first+i, false)) })
}

// asAsked hides what the caller has not asked for, or may not see.
func (s *Server) asAsked(r request, record Object) Object {
	const results = "appliedConditionalAccessPolicies"
	verdicts, _ := record[results].([]Verdict)
	for i, v := range verdicts {
		if strings.HasPrefix(v.Result, "reportOnly") && r.Header.Get("Prefer") != "include-unknown-enum-members" {
			verdicts[i].Result = "unknownFutureValue"
		}
	}
	if slices.Contains(s.behaviour.Denied, "Policy.Read.All") {
		delete(record, results)
	}
	return record
}

// page answers with the part of a list that $skiptoken and $top ask for.
func page(r request, total, most int, element func(int) Object) response {
	query := r.URL.Query()
	start, _ := strconv.Atoi(query.Get("$skiptoken"))
	if top, _ := strconv.Atoi(query.Get("$top")); top > 0 {
		most = min(most, top)
	}
	list := []Object{}
	for i := max(start, 0); i < total && len(list) < most; i++ {
		list = append(list, element(i))
	}
	body := Object{"value": list}
	if start+most < total {
		query.Set("$skiptoken", strconv.Itoa(start+most))
		body["@odata.nextLink"] = r.origin() + r.URL.Path + "?" + query.Encode()
	}
	return reply(http.StatusOK, body)
}
