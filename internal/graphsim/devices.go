package graphsim

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

func (s *Server) deviceAsOf(index int, t time.Time) Device {
	d := s.Device(index)
	if activity, ok := s.activity[index]; ok {
		d.Activity = activity
	}
	d.lastSignIn = s.started.Add(-time.Duration(d.IdleDays) * 24 * time.Hour)
	if h := s.tags[index]; h != nil {
		for name, value := range h.asOf(t) {
			d.Tags[tagNumber(name)-1], _ = value.(string)
		}
	}
	return d
}

// tagNumber returns 0 for a name that is no extension attribute.
func tagNumber(name string) int {
	for n := 1; n <= 15; n++ {
		if name == "extensionAttribute"+strconv.Itoa(n) {
			return n
		}
	}
	return 0
}

// Tags returns a device's extension attributes as they are now.
func (s *Server) Tags(index int) [15]string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.deviceAsOf(index, s.now()).Tags
}

// SetTag changes an extension attribute, as someone else in the tenant would.
func (s *Server) SetTag(index int, name, value string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.writeTags(index, Object{name: value})
}

// SetActivity disables or enables a device, and dates its last sign-in.
func (s *Server) SetActivity(index int, activity Activity) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.activity[index] = activity
}

func (s *Server) writeTags(index int, changes Object) {
	if s.tags[index] == nil {
		s.tags[index] = &history{{object: Object{}}}
	}
	tags := maps.Clone(s.tags[index].latest())
	maps.Copy(tags, changes)
	*s.tags[index] = append(*s.tags[index], version{s.now(), tags})
}

// selection returns whether the response has a property.
func (s *Server) selection(r request) func(string) bool {
	if list := r.URL.Query().Get("$select"); list != "" {
		names := strings.Split(list, ",")
		return func(name string) bool { return slices.Contains(names, name) }
	}
	return func(name string) bool { return name != "extensionAttributes" || s.behaviour.TagsUnasked }
}

func (s *Server) listDevices(r request) response {
	query := r.URL.Query()
	size, err := strconv.Atoi(cmp.Or(query.Get("$top"), "100"))
	if err != nil || size < 1 || size > 999 || query.Has("$filter") {
		return s.failure(http.StatusBadRequest, "Request_UnsupportedQuery", "Invalid page size or query. The page size must be between 1 and 999.")
	}
	size = min(size, cmp.Or(s.behaviour.DevicePageSize, size))
	token, empty := strings.CutSuffix(query.Get("$skiptoken"), "-empty")
	start, _ := strconv.Atoi(token)
	end := min(start+size, s.config.Devices)
	next := strconv.Itoa(end)
	switch {
	case empty:
		end, next = start, token
	case s.behaviour.EmptyPages:
		next += "-empty"
	}
	if s.behaviour.RepeatDevices && start > 0 && !empty {
		start--
	}

	link := ""
	if end < s.config.Devices {
		query.Set("$skiptoken", next)
		link = r.origin() + r.URL.Path + "?" + query.Encode()
	}
	if r.fault.Kind == FaultNextLink {
		link = cmp.Or(r.fault.Location, r.origin()+r.URL.RequestURI())
	}
	before, after := "", ""
	if link != "" {
		if before = fmt.Sprintf(`,"@odata.nextLink":%q`, link); s.behaviour.NextLinkLast {
			before, after = after, before
		}
	}
	body := fmt.Appendf(make([]byte, 0, 1200*size), `{"@odata.context":"%s/v1.0/$metadata#devices"%s,"value":[`, r.origin(), before)
	selected, asOf := s.selection(r), s.readTime()
	for i := start; i < end; i++ {
		if i > start {
			body = append(body, ',')
		}
		d := s.deviceAsOf(i, asOf)
		body = d.appendJSON(body, selected)
	}
	return response{status: http.StatusOK, body: append(body, "]"+after+"}"...)}
}

var byDeviceID = regexp.MustCompile(`^devices\(deviceId='(.*)'\)$`)

func (s *Server) findDevice(r request) (index int, ok bool) {
	id, key := strings.ToLower(r.PathValue("id")), byDeviceID.FindStringSubmatch(r.PathValue("key"))
	if key != nil {
		id = strings.ToLower(key[1])
	}
	n, err := strconv.ParseInt(id[max(0, len(id)-8):], 16, 64)
	if err != nil || n < 0 || int(n) >= s.config.Devices {
		return 0, false
	}
	d := s.Device(int(n))
	return int(n), key != nil && d.DeviceID == id || key == nil && d.ID == id
}

func (s *Server) noSuchDevice() response {
	return s.failure(http.StatusNotFound, "Request_ResourceNotFound", "Resource does not exist or one of its queried reference-property objects are not present.")
}

func (s *Server) getDevice(r request) response {
	index, ok := s.findDevice(r)
	if !ok {
		return s.noSuchDevice()
	}
	d := s.deviceAsOf(index, s.readTime())
	return response{status: http.StatusOK, body: d.appendJSON(nil, s.selection(r))}
}

func (s *Server) tagDevice(r request) response {
	index, ok := s.findDevice(r)
	if !ok {
		return s.noSuchDevice()
	}
	body, _ := decodeObject(r.body)
	tags, ok := body["extensionAttributes"].(Object)
	if !ok || len(body) != 1 {
		return s.badRequest("Only extensionAttributes can be written.")
	}
	for name, value := range tags {
		text, isText := value.(string)
		if tagNumber(name) == 0 || value != nil && !isText || len(utf16.Encode([]rune(text))) > 1024 {
			return s.badRequest("Invalid value specified for property '" + name + "'.")
		}
		if s.behaviour.IgnoreTagWrites || value == nil && s.behaviour.NullKeepsTag || value == "" && s.behaviour.EmptyKeepsTag {
			delete(tags, name)
		}
	}
	s.writeTags(index, tags)
	return response{status: http.StatusNoContent}
}
