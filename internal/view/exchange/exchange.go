// Package exchange carries models, tables and displays between the kernel and the program of a Go cell.
package exchange

import (
	"encoding/gob"
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/display"
)

// Variable is the environment variable that gives a Go cell the path of the kernel's socket.
const Variable = "SKLAR_EXCHANGE"

// Marker, on a program's standard output, is the place of its next display. A single byte cannot be split.
const Marker = "\x1e"

// Declared is the name that the source of a model declares.
const Declared = "model"

// Action is what a Go cell wants.
type Action int

// The actions.
const (
	GetModel Action = iota
	GetTable
	SetTable
	Show
	SetModel
)

// Request is a Go cell's question.
type Request struct {
	Action  Action
	Name    string
	Source  string
	Columns []table.Col
	Display display.Bundle
}

// Response is the kernel's answer.
type Response struct {
	Source  string
	Columns []table.Col
	Error   string
}

// Serve answers requests, one at a time, until the listener is closed.
func Serve(listener net.Listener, answer func(Request) (Response, error)) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		var request Request
		if gob.NewDecoder(conn).Decode(&request) == nil {
			response, err := answer(request)
			if err != nil {
				response = Response{Error: err.Error()}
			}
			_ = gob.NewEncoder(conn).Encode(response) // The program may have been interrupted.
		}
		conn.Close()
	}
}

// Ask sends a request to the kernel that runs this program.
func Ask(request Request) (response Response, err error) {
	path := os.Getenv(Variable)
	if path == "" {
		return response, errors.New("no Sklar notebook runs this program: call this from a %%go cell")
	}
	conn, err := net.Dial("unix", path)
	if err == nil {
		defer conn.Close()
		err = gob.NewEncoder(conn).Encode(request)
	}
	if err == nil {
		err = gob.NewDecoder(conn).Decode(&response)
	}
	if err != nil {
		return response, fmt.Errorf("the notebook does not answer: %w", err)
	}
	if response.Error != "" {
		return response, errors.New(response.Error)
	}
	return response, nil
}
