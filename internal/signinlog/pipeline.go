package signinlog

// batch is some records on their way from a reader to the builder.
type batch struct {
	records [128]record
	size    int
}

// pipeline has the builder work on one core while a reader works on another.
type pipeline struct {
	current    *batch
	full, free chan *batch
	done       chan struct{} // closed once the builder has stopped
	failure    error         // the builder's
	sent       int
}

func startPipeline(add func(*record) error) *pipeline {
	const batches = 4
	p := &pipeline{current: &batch{}, full: make(chan *batch, batches), free: make(chan *batch, batches), done: make(chan struct{})}
	for range batches - 1 {
		p.free <- &batch{}
	}
	go func() {
		defer close(p.done)
		for b := range p.full {
			for i := range b.size {
				p.failure = add(&b.records[i])
				if p.failure != nil {
					return
				}
			}
			p.free <- b
		}
	}()
	return p
}

// next is the record to fill.
func (p *pipeline) next() *record { return &p.current.records[p.current.size] }

// send passes that record on.
func (p *pipeline) send() error {
	p.sent++
	p.next().number = p.sent
	p.current.size++
	if p.current.size == len(p.current.records) {
		p.full <- p.current
		select {
		case p.current = <-p.free:
			p.current.size = 0
		case <-p.done:
			p.current = &batch{}
			return p.failure
		}
	}
	p.next().reset()
	return nil
}

// finish waits for the builder.
func (p *pipeline) finish() error {
	p.full <- p.current
	close(p.full)
	<-p.done
	return p.failure
}
