package level

import "github.com/sklar-lang/sklar/internal/vec"

// A sheet is a band made ready for drawing: each quantity is a polynomial in the place between its curves.
type sheet struct {
	share  poly
	halves [2][]patch
}

// A patch is a cell as polynomials. Row k gives the coefficient of the k-th power of the place along the curve.
type patch struct {
	middle, radius float64
	start          poly // the mass before the cell
	m, mass        linear
}

func newSheet(b *band) *sheet {
	s := &sheet{share: b.share.coefficients()}
	for side, cells := range b.halves {
		if side == 1 && &cells[0] == &b.halves[0][0] {
			s.halves[1] = s.halves[0]
			break
		}
		s.halves[side] = make([]patch, len(cells))
		for i := range cells {
			c, start := &cells[i], cells[i].mass.across(0)
			s.halves[side][i] = patch{c.from + c.width/2, c.width / 2, start.coefficients(), c.m.coefficients(), c.mass.coefficients()}
		}
	}
	return s
}

func (g grid) coefficients() (rows linear) {
	for i := range g {
		g[i] = g[i].coefficients()
	}
	for k := range rows {
		across := g.across(k)
		rows[k] = across.coefficients()
	}
	return rows
}

// stretches holds, for each lane, the piece of its curve in which the draw falls.
type stretches struct {
	m, mass                polys
	middle, radius, target vec.V
}

func newStretches(space *vec.Space, n int) stretches {
	return stretches{newPolys(space, n), newPolys(space, n), space.New(n), space.New(n), space.New(n)}
}

// find fills a lane for the curve at the place t, and the uniform w.
func (s *sheet) find(out *stretches, lane int, t, w float64) {
	var powers poly
	powers.setPowers(t)
	share := dot(&s.share, &powers)
	patches, sign, target := s.halves[0], 1.0, w-(1-share)
	if target < 0 {
		patches, sign, target = s.halves[1], -1, -target
	}
	// Most of the mass is in the first few cells, so a search from the start is the quickest.
	i := 0
	for i+1 < len(patches) && dot(&patches[i+1].start, &powers) < target {
		i++
	}
	p := &patches[i]
	for k := range order {
		out.m[k].Slice()[lane], out.mass[k].Slice()[lane] = dot(&p.m[k], &powers), dot(&p.mass[k], &powers)
	}
	out.middle.Slice()[lane], out.radius.Slice()[lane], out.target.Slice()[lane] = sign*p.middle, sign*p.radius, target
}

func (s *stretches) invert(out []vec.Unit) {
	t := s.mass.solve(s.target)
	m, along := s.m.at(t), s.radius.MulAdd(t, s.middle)
	out[0].SetLogit(m.Add(along))
	out[1].SetLogit(m.Sub(along))
}
