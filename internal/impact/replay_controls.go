package impact

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/signinlog"
)

type demandKey struct {
	app               string
	target            uint32
	compliant, hybrid signinlog.Flag
}

// demand returns what the controls may ask, before and after, if the policy applies.
func (j *judge) demand(c signinlog.Case) shifts {
	d := j.device(c.Device)
	key := demandKey{app: j.log.Clients[c.Client].App, target: c.Target, compliant: d.compliant, hybrid: d.hybrid}
	if key.app == "" && j.log.Devices[c.Device].ID != "" {
		key.app = "browser" // a legacy client shows no device
	}
	return j.demands.of(key, func() (possible shifts) {
		s := access.SignIn{ApplicationID: j.log.Targets[c.Target].ResourceID}
		for _, s.ClientApp = range either(key.app, "browser", "other") {
			for _, s.Device = range standIns(key.compliant, key.hybrid) {
				possible |= j.shiftsBetween(j.comparison.Demands(s))
			}
		}
		return possible
	})
}

// standIns has a device for each way in which one could meet the controls.
func standIns(compliant, hybrid signinlog.Flag) (devices []*devicefilter.Device) {
	values := func(f signinlog.Flag, no, yes string) []string {
		return [...][]string{signinlog.NotKnown: {no, yes}, signinlog.False: {no}, signinlog.True: {yes}}[f]
	}
	for _, isCompliant := range values(compliant, "False", "True") {
		for _, trustType := range values(hybrid, "AzureAD", "ServerAD") {
			d := &devicefilter.Device{}
			d.Set(devicefilter.IsCompliant, isCompliant)
			d.Set(devicefilter.TrustType, trustType)
			devices = append(devices, d)
		}
	}
	return devices
}

func (j *judge) shiftsBetween(before, after access.Verdict) (possible shifts) {
	for was := before.Best; was <= before.Worst; was++ {
		for now := after.Best; now <= after.Worst; now++ {
			if was == now || j.comparison.ControlsChanged() {
				possible |= shiftOf(was, now)
			}
		}
	}
	return possible
}
