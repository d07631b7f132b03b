package risk

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/stream/importance"
)

// A WeightedPartial is what some weighted rows add to a pass. The zero value is that of no rows.
type WeightedPartial struct {
	Bins  []WeightedBin
	Tails []TailSums
}

// A WeightedBin also sums the weights of its rows, and their squares.
type WeightedBin struct {
	Bin
	Weight, Square Exact
}

// TailSums sum the rows of a Tail, in which a row has the weight c and the loss y.
type TailSums struct {
	Rows int64
	// Loss has Σc, Σc², Σcy, Σc²y, Σc²y² and Σcy², and then Σw and Σwy for the weights w of the rows near the edge.
	Loss [8]Exact
	// Heaviest is the largest c, and Worst the largest cy.
	Heaviest, Worst float64
	// Each of Parts has, for its centred value x, Σcx, Σc²x, Σc²x² and Σwx.
	Parts [][4]Exact
}

func (t *TailSums) values() moments {
	v := func(i int) float64 { return t.Loss[i].value() }
	return moments{t.Rows, v(0), v(1), weightedSums{v(2), v(3), v(4)}, v(5), v(6), v(7), t.Heaviest, t.Worst}
}

func (w *WeightedPartial) grow(bins, tails, parts int) {
	if len(w.Tails) == 0 {
		w.Bins, w.Tails = make([]WeightedBin, bins), make([]TailSums, tails)
		for k := range w.Tails {
			w.Tails[k].Parts = make([][4]Exact, parts)
		}
	}
}

func (w *WeightedPartial) merge(other *WeightedPartial) {
	if len(other.Tails) == 0 {
		return
	}
	w.grow(len(other.Bins), len(other.Tails), len(other.Tails[0].Parts))
	for i, theirs := range other.Bins {
		w.Bins[i].merge(theirs.Bin)
		w.Bins[i].Weight.merge(theirs.Weight)
		w.Bins[i].Square.merge(theirs.Square)
	}
	for k, theirs := range other.Tails {
		t := &w.Tails[k]
		t.Rows, t.Heaviest, t.Worst = t.Rows+theirs.Rows, max(t.Heaviest, theirs.Heaviest), max(t.Worst, theirs.Worst)
		for i, sum := range theirs.Loss {
			t.Loss[i].merge(sum)
		}
		for j := range theirs.Parts {
			for i, sum := range theirs.Parts[j] {
				t.Parts[j][i].merge(sum)
			}
		}
	}
}

// summed counts the parts that a weighted pass sums.
func (p *Plan) summed() int {
	if p.Pass == 1 {
		return 0
	}
	return p.loss()
}

// drawWeighted sets b to the block that starts at a row.
func (p *Plan) drawWeighted(s *importance.Sampler, space *vec.Space, row int64, b *importance.Block) {
	s.Draw(space.Stream(vec.ChildSeed(p.Seed, 0), uint64(row/vec.Block)), b)
}

// placeEdges puts them at the losses of the first rows, and the centres at the likeliest row of the first block.
func (p *Plan) placeEdges(ctx context.Context) error {
	w, losses := p.Weighting, make([]float64, 2*binCount)
	err := block.For(ctx, len(losses)/vec.Block, func(space *vec.Space, i int) error {
		b := w.sampler.NewBlock(i == 0 && !p.Exceedance)
		p.drawWeighted(w.sampler, space, int64(i*vec.Block), b)
		if copy(losses[i*vec.Block:], b.Loss.Slice()); i == 0 {
			lane := slices.Index(b.Weight.Slice(), slices.Max(b.Weight.Slice()))
			p.Centre[p.loss()] = b.Loss.Slice()[lane]
			for j, x := range b.Terms {
				if !x.IsZero() {
					p.Centre[p.partOf(j)] += x.Slice()[lane]
				}
			}
		}
		return nil
	})
	w.Edges = slices.Compact(slices.Sorted(slices.Values(append(w.Edges, losses...))))
	return err
}

func (p *Plan) partOf(j int) int {
	if len(p.Groups) == 0 {
		return j
	}
	return p.Groups[j]
}

// A weigher holds what it has seen of a run of weighted rows, until its turn to report.
type weigher struct {
	block           *importance.Block
	losses, weights []float64
	bins            []int
	tails           []tailSums
}

// tailSums are TailSums in floating point.
type tailSums struct {
	rows            int64
	loss            [8]float64
	heaviest, worst float64
	parts           [][4]float64
}

func (p *Plan) scanWeighted(ctx context.Context, src table.Source, from, to int64, progress func(pass int, done, total int64)) (*Partial, error) {
	s, err := p.samplerOf(ctx, src)
	if err != nil {
		return nil, err
	}
	runs, tails := int((to-from+unitRows-1)/unitRows), len(p.Weighting.Tails)
	if err := memory.Check(p.weightedBytes(parallel.Workers(runs))); err != nil {
		return nil, err
	}
	part := new(Partial)
	part.Weighted.grow(2*len(p.Weighting.Edges)+1, tails, p.summed())
	return part, parallel.Ordered(ctx, runs, func(i int, w *weigher) error {
		w.reset(p, s)
		return block.Run(ctx, func(space *vec.Space) error {
			for row := from + int64(i)*unitRows; row < min(to, from+int64(i+1)*unitRows); row += vec.Block {
				mark := space.Mark()
				p.drawWeighted(s, space, row, w.block)
				w.look(p, space, int(min(vec.Block, to-row)))
				space.Release(mark)
			}
			return nil
		})
	}, func(i int, w *weigher) error {
		if w.report(&part.Weighted); progress != nil {
			progress(p.Pass, min(to-from, int64(i+1)*unitRows), to-from)
		}
		return nil
	})
}

func (p *Plan) samplerOf(ctx context.Context, src table.Source) (*importance.Sampler, error) {
	if p.Weighting.sampler != nil {
		return p.Weighting.sampler, nil
	}
	loss, err := p.lossOf(ctx, src)
	if err != nil {
		return nil, err
	}
	return loss.Sampler(ctx, p.Weighting.Proposal)
}

// weightedBytes is about what a pass holds: the sums of the parts, and each worker's block of terms.
func (p *Plan) weightedBytes(workers int) float64 {
	const exactBytes = 80
	bytes := 4 * float64(p.summed()*len(p.Weighting.Tails)) * float64(exactBytes+16*workers)
	if !p.Book && p.summed() > 0 {
		bytes += 8 * vec.Block * float64(len(p.Weights)*workers)
	}
	return bytes
}

func (w *weigher) reset(p *Plan, s *importance.Sampler) {
	if w.block == nil {
		w.block, w.tails = s.NewBlock(p.summed() > 0), make([]tailSums, len(p.Weighting.Tails))
	}
	w.losses, w.weights, w.bins = w.losses[:0], w.weights[:0], w.bins[:0]
	for k, old := range w.tails {
		w.tails[k] = tailSums{parts: append(old.parts[:0], make([][4]float64, p.summed())...)}
	}
}

// look takes the first so many lanes of the block.
func (w *weigher) look(p *Plan, space *vec.Space, lanes int) {
	loss, weight := w.block.Loss, w.block.Weight
	clear(weight.Slice()[lanes:])
	w.losses, w.weights = append(w.losses, loss.Slice()[:lanes]...), append(w.weights, weight.Slice()[:lanes]...)
	for _, x := range loss.Slice()[:lanes] {
		i, at := slices.BinarySearch(p.Weighting.Edges, x)
		if i *= 2; at {
			i++
		}
		w.bins = append(w.bins, i)
	}
	within := func(r rank.Window) vec.Mask { return loss.Below(r.Low).Or(loss.Above(r.High)).Not() }
	shares, nears := space.List(len(w.tails)), space.List(len(w.tails))
	for k, tail := range p.Weighting.Tails {
		share := loss.Above(tail.Ties.High).Indicator(space).Where(within(tail.Ties), tail.Share)
		shares[k], nears[k] = share.Mul(weight), weight.Where(within(tail.Near).Not(), 0)
		w.tails[k].rows += int64(space.From(share.Slice()[:lanes]).Above(0).Count())
		w.tails[k].addLoss(shares[k], nears[k], loss.Shift(-tail.Origin))
	}
	if p.summed() > 0 && p.byLoan() {
		w.addLoans(p, shares, nears)
	} else if p.summed() > 0 {
		w.addParts(p, shares, nears)
	}
}

func (t *tailSums) addLoss(c, near, y vec.V) {
	cy := c.Mul(y)
	for i, term := range []vec.V{c, c.Square(), cy, cy.Mul(c), cy.Square(), cy.Mul(y), near, near.Mul(y)} {
		t.loss[i] += term.Sum()
	}
	t.heaviest, t.worst = max(t.heaviest, slices.Max(c.Slice())), max(t.worst, slices.Max(cy.Slice()))
}

// addLoans takes a step for each default in each tail.
func (w *weigher) addLoans(p *Plan, shares, nears []vec.V) {
	for k, t := range w.tails {
		c, near := (*[vec.Block]float64)(shares[k].Slice()), (*[vec.Block]float64)(nears[k].Slice())
		counted := shares[k].Above(0).Or(nears[k].Above(0))
		for j, exposure := range p.Weights {
			var sum, squares, edge float64
			for lane := range counted.And(w.block.Defaults[j]).Lanes() {
				share := c[lane&(vec.Block-1)]
				sum, squares, edge = sum+share, math.FMA(share, share, squares), edge+near[lane&(vec.Block-1)]
			}
			for i, term := range [4]float64{sum, squares, squares * exposure, edge} {
				t.parts[j][i] = math.FMA(term, exposure, t.parts[j][i])
			}
		}
	}
}

func (w *weigher) addParts(p *Plan, shares, nears []vec.V) {
	space := shares[0].Space()
	for j, x := range w.parts(p, space) {
		if x.IsZero() {
			continue
		}
		for k, t := range w.tails {
			mark := space.Mark()
			centred := x.Shift(-p.Centre[j])
			cx := shares[k].Mul(centred)
			for i, term := range [4]vec.V{cx, cx.Mul(shares[k]), cx.Square(), nears[k].Mul(centred)} {
				t.parts[j][i] += term.Sum()
			}
			space.Release(mark)
		}
	}
}

// parts gives the terms of the block, or the sums of their groups.
func (w *weigher) parts(p *Plan, space *vec.Space) []vec.V {
	if len(p.Groups) == 0 {
		return w.block.Terms
	}
	groups := space.List(p.loss())
	for g := range groups {
		groups[g] = space.Const(vec.Block, 0)
	}
	for j, g := range p.Groups {
		if p.Book {
			sums := groups[g].Slice()
			for lane := range w.block.Defaults[j].Lanes() {
				sums[lane] += p.Weights[j]
			}
		} else if x := w.block.Terms[j]; !x.IsZero() {
			groups[g].Accumulate(1, x)
		}
	}
	return groups
}

func (w *weigher) report(part *WeightedPartial) {
	for i, place := range w.bins {
		b, weight := &part.Bins[place], w.weights[i]
		b.merge(Bin{1, w.losses[i], w.losses[i]})
		b.Weight.add(weight)
		b.Square.add(weight * weight)
	}
	for k, mine := range w.tails {
		t := &part.Tails[k]
		t.Rows, t.Heaviest, t.Worst = t.Rows+mine.rows, max(t.Heaviest, mine.heaviest), max(t.Worst, mine.worst)
		for i, sum := range mine.loss {
			t.Loss[i].add(sum)
		}
		for j := range mine.parts {
			for i, sum := range mine.parts[j] {
				t.Parts[j][i].add(sum)
			}
		}
	}
}
