package display

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A Slider runs through the values of one argument.
type Slider struct {
	Name   string
	Values []string
}

// An Exploration has a frame for each position of its sliders, of which the last varies fastest.
type Exploration struct {
	Sliders []Slider
	// Each frame's headline says where the sliders stand.
	Frames []*plot.Figure
}

// start is the frame at which every slider is in the middle.
func (e Exploration) start() (frame int) {
	for _, s := range e.Sliders {
		frame = frame*len(s.Values) + s.start()
	}
	return frame
}

func (s Slider) start() int { return (len(s.Values) - 1) / 2 }

// Still is the picture for wherever nothing can move.
func (e Exploration) Still() *plot.Figure { return e.Frames[e.start()] }

// FamilyFrame draws a family as its display does, above a line with its parameters, τ and tail coefficients.
func FamilyFrame(ctx context.Context, f family.Family, title string) (*plot.Figure, error) {
	var m copula.Model
	m, err := f.Over("u", "v")
	if err == nil {
		_, err = block.LawOf(m)
	}
	if err != nil {
		return nil, err
	}
	shape, err := sampleAndContours(ctx, m)
	if err != nil {
		return nil, err
	}
	about := factsOf(f)
	return plot.Titled(shape, title, strings.Join(append([]string{about.title}, about.details()...), ";  ")), nil
}

// The frames are drawn beforehand, so that the sliders need no kernel. What a viewer shows depends on what it lets through:
//
//   - with scripts and style sheets, the sliders and one frame;
//   - with only style attributes, as in a notebook that is not trusted, a strip of all the frames with a scroll bar;
//   - with neither, the one frame that has a size of its own.
const (
	// sliderStyle reaches only displays that have kept their own copy, since a notebook may trust one cell and not the next.
	sliderStyle = `@media (scripting: enabled) {
.sklar-explore > style ~ label { display: flex !important; align-items: center; gap: 0.6em; margin: 0.3em 0; }
.sklar-explore > style ~ label input { flex: 1; min-width: 0; }
.sklar-explore > style ~ div { overflow-x: visible !important; }
.sklar-explore > style ~ div img { max-width: 100% !important; }
.sklar-explore > style ~ div img:not(.shown) { display: none !important; } }`

	// sliderScript is the same for all sliders, and holds nothing of a user's.
	sliderScript = `const box = this.closest('.sklar-explore'), frames = box.querySelectorAll('img'); let at = 0; ` +
		`box.querySelectorAll('input').forEach(s => { at = at * (+s.max + 1) + +s.value }); ` +
		`frames.forEach((frame, i) => frame.classList.toggle('shown', i == at)); this.setAttribute('aria-valuetext', frames[at].alt)`
)

// SliderPolicy is what a page's content security policy needs in order to let sliders move and run no other script.
// It is empty if the page has none.
func SliderPolicy(page string) string {
	if !strings.Contains(page, sliderScript) {
		return ""
	}
	digest := sha256.Sum256([]byte(sliderScript))
	return fmt.Sprintf("; script-src 'unsafe-hashes' 'sha256-%s'", base64.StdEncoding.EncodeToString(digest[:]))
}

// mostFramesBytes bounds what one exploration adds to a notebook.
const mostFramesBytes = 20e6

var errTooLarge = fmt.Errorf("its pictures would take more than %.0f MB", mostFramesBytes/1e6)

// Display gives the sliders as HTML, and the still picture as PNG.
func (e Exploration) Display(ctx context.Context, text string) (Bundle, error) {
	still, err := Figure(ctx, e.Still())
	if err != nil {
		return still, err
	}
	var p page
	var width float64
	for _, f := range e.Frames {
		width = max(width, f.Width)
	}
	fmt.Fprintf(&p, `<div class="sklar-explore" style="max-width:%.0fpx"><style>%s</style>`+"\n", width, sliderStyle)
	for _, s := range e.Sliders {
		p.slider(s)
	}
	p.WriteString(`<div style="display:flex;align-items:flex-start;overflow-x:scroll">`)
	err = parallel.Ordered(ctx, len(e.Frames), func(i int, b *Bundle) (err error) {
		*b, err = Figure(ctx, e.Frames[i])
		return err
	}, func(i int, b *Bundle) error {
		if p.frame(e.Frames[i], addressOf(*b), i == e.start()); p.Len() > mostFramesBytes {
			return errTooLarge
		}
		return nil
	})
	if errors.Is(err, errTooLarge) {
		var alone page
		alone.note(fmt.Sprintf("No slider: %v. Give fewer values, or draw a smaller plot.", err))
		err = alone.figure(ctx, e.Still())
		return alone.bundle(text), err
	}
	still.Text, still.HTML = Bounded(text), p.String()+"</div></div>"
	return still, err
}

// slider turns off JupyterLab's shortcuts, which would take the arrow keys.
func (p *page) slider(s Slider) {
	last := len(s.Values) - 1
	fmt.Fprintf(p, `<label hidden="hidden" style="display:none"><strong>%s</strong> %s <input type="range" max="%d" value="%d" autocomplete="off" `+
		`data-lm-suppress-shortcuts oninput="%s"> %s</label>`+"\n",
		escape(s.Name), escape(s.Values[0]), last, s.start(), sliderScript, escape(s.Values[last]))
}

func (p *page) frame(f *plot.Figure, address string, shown bool) {
	attributes := `width="0" height="0"`
	if shown {
		attributes = fmt.Sprintf(`class="shown" width="%.0f"`, f.Width)
	}
	fmt.Fprintf(p, `<img %s style="width:%.0fpx;height:auto;max-width:none;margin:0;flex-shrink:0" alt="%s" src="%s">`,
		attributes, f.Width, html.EscapeString(f.Headline()), address)
}

// addressOf takes the data URI from the image that Figure makes.
func addressOf(b Bundle) string {
	_, address, _ := strings.Cut(b.HTML, `src="`)
	address, _, _ = strings.Cut(address, `"`)
	return address
}
