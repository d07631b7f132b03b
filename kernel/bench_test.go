package kernel

import (
	"os/exec"
	"testing"

	"github.com/sklar-lang/sklar/internal/jupyter"
)

// BenchmarkReady runs from the start of a new process until a client hears it answer.
func BenchmarkReady(b *testing.B) {
	program := selfAs(b, "sklar")
	for b.Loop() {
		conn, path := newConnection(b)
		process := exec.Command(program, path)
		check(process.Start())
		client := must(jupyter.Dial(b.Context(), conn))
		b.StopTimer()
		must(client.SendControl("shutdown_request", jupyter.Shutdown{}))
		check(process.Wait())
		client.Close()
		b.StartTimer()
	}
}

func BenchmarkTrivialCell(b *testing.B) {
	f := startKernel(b)
	for b.Loop() {
		f.expect("1 + 1", "2")
	}
}
