package signinlog

import (
	"slices"
	"strings"
)

// shapes is the set of tools whose marks a file's columns or members have.
type shapes uint8

const (
	fromDiagnostics shapes = 1 << iota
	fromPowerShell
	fromLogAnalytics
	fromPortal
)

func shapeOf(key string) shapes {
	switch {
	case key == "properties":
		return fromDiagnostics
	case key == "additionalproperties":
		return fromPowerShell
	case key == "resourceidentity", key == "resulttype", strings.HasPrefix(key, "timegenerated"):
		return fromLogAnalytics
	case key == "requestid", key == "dateutc", key == "signinerrorcode", key == "usertype":
		return fromPortal // its JSON has the kind of user, which Graph v1.0 lacks
	}
	return 0
}

// The numbers of records at which each tool stops.
var (
	portalCaps       = []int{100_000, 250_000} // the second until 2023
	logAnalyticsCaps = []int{1_000, 30_000, 500_000}
	graphPageCaps    = []int{1_000}
)

// cutBy says what ends an export of this shape at exactly so many records, or is "".
func (s shapes) cutBy(records int, isJSON bool) string {
	const (
		portal       = "the portal cuts an export off. Export fewer days in each file"
		logAnalytics = "Log Analytics cuts an export off. Raise its limit on results, or export fewer days in each file"
		graphPage    = "Graph ends a page. Follow @odata.nextLink, or give Get-MgAuditLogSignIn -All"
	)
	ifAt := func(caps []int, cause string) string {
		if slices.Contains(caps, records) {
			return cause
		}
		return ""
	}

	switch {
	case s&fromDiagnostics != 0:
		return ""
	case s&fromPowerShell != 0:
		return ifAt(graphPageCaps, graphPage)
	case s&fromLogAnalytics != 0:
		return ifAt(logAnalyticsCaps, logAnalytics)
	case s&fromPortal != 0:
		return ifAt(portalCaps, portal)
	case isJSON:
		return ifAt(portalCaps, portal) + ifAt(graphPageCaps, graphPage)
	}
	return ifAt(portalCaps, portal) + ifAt(logAnalyticsCaps, logAnalytics)
}
