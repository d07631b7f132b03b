package kernel

import "github.com/sklar-lang/sklar/kernel/internal/jupyter"

type kernelInfo struct {
	Status         string       `json:"status"`
	Protocol       string       `json:"protocol_version"`
	Implementation string       `json:"implementation"`
	Version        string       `json:"implementation_version"`
	Banner         string       `json:"banner"`
	Language       languageInfo `json:"language_info"`
}

type languageInfo struct {
	Name       string `json:"name"`
	Version    string `json:"version"`
	MIME       string `json:"mimetype"`
	Extension  string `json:"file_extension"`
	Pygments   string `json:"pygments_lexer"`
	CodeMirror string `json:"codemirror_mode"`
}

// describeKernel borrows the mode of R, which every front end has without an extension. Of JupyterLab's modes it is the
// nearest: # begins a comment, braces indent, and function, if, else, for and in are keywords.
func describeKernel(version string) kernelInfo {
	return kernelInfo{
		Status: jupyter.OK, Protocol: jupyter.Version, Implementation: language, Version: version,
		Banner: "Sklar " + version + ": copula models. ?name gives help on a name.",
		Language: languageInfo{
			Name: language, Version: version, MIME: "text/x-rsrc", Extension: ".sklar", Pygments: "r", CodeMirror: "r",
		},
	}
}
