package parallel

import (
	"context"
	"sync"
)

// Ordered runs work(i, state) for each i below n, several at once, and follows each with use(i, state), one at
// a time and in the order of i. States start as zero values and are used again. There are at most two for each worker,
// so memory stays bounded however slow use is, and a worker need not sleep until its turn. It stops as For does.
func Ordered[State any](ctx context.Context, n int, work, use func(i int, state *State) error) error {
	return ordered(ctx, Workers(n), 2*Workers(n), n, work, use)
}

// OrderedOn is Ordered with so many workers and as many states, for states that are large.
func OrderedOn[State any](ctx context.Context, workers, n int, work, use func(i int, state *State) error) error {
	return ordered(ctx, workers, workers, n, work, use)
}

func ordered[State any](ctx context.Context, workers, states, n int, work, use func(i int, state *State) error) error {
	q := &queue[State]{end: n, waiting: map[int]*State{}}
	q.moved.L = &q.mu
	for range states {
		q.free = append(q.free, new(State))
	}
	_ = forOn(context.WithoutCancel(ctx), workers, workers, func(_, _ int) error { // the queue keeps the error
		for i, state := q.take(); state != nil; i, state = q.take() {
			err := ctx.Err()
			if err == nil {
				err = Catch(func() error { return work(i, state) })
			}
			q.finish(i, state, err, use)
		}
		return nil
	})
	return q.failure
}

// A queue hands out tasks with their states, and holds those that are done until their turn.
type queue[State any] struct {
	mu    sync.Mutex
	moved sync.Cond
	free  []*State // the last is the warmest
	// end is the number of tasks, or the lowest that has failed.
	next, turn, end int
	waiting         map[int]*State
	failure         error
}

// take gives a nil state when no task is left.
func (q *queue[State]) take() (i int, state *State) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.free) == 0 && q.next < q.end {
		q.moved.Wait()
	}
	if q.next >= q.end {
		return 0, nil
	}
	state, q.free = q.free[len(q.free)-1], q.free[:len(q.free)-1]
	q.next++
	return q.next - 1, state
}

// finish uses all the tasks whose turn has come. One that is in use has left waiting, which keeps other workers out.
func (q *queue[State]) finish(i int, state *State, err error, use func(int, *State) error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if err == nil {
		q.waiting[i] = state
	}
	for err == nil && q.waiting[q.turn] != nil {
		i, state = q.turn, q.waiting[q.turn]
		delete(q.waiting, i)
		q.mu.Unlock()
		err = Catch(func() error { return use(i, state) })
		q.mu.Lock()
		if err == nil {
			q.turn, q.free = i+1, append(q.free, state)
			q.moved.Signal()
		}
	}
	if err != nil && i < q.end {
		q.end, q.failure = i, err
	}
	if q.next >= q.end {
		q.moved.Broadcast()
	}
}
