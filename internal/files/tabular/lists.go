package tabular

import (
	"bytes"
	"regexp"
	"slices"
)

// wrapped is a list as Python shows an array or a tensor.
var wrapped = regexp.MustCompile(`(?s)^(?:array|tensor)\((\[.*\])(?:,\s*\w+=[^\[\]]*)?\)$`)

// elementsOf gives what stands between a list's brackets.
func elementsOf(text []byte) (inside []byte, ok bool) {
	if bytes.HasSuffix(text, []byte(")")) && bytes.Contains(text[:min(len(text), len("tensor(["))], []byte("([")) {
		if match := wrapped.FindSubmatch(text); match != nil {
			text = match[1]
		}
	}
	if len(text) < 2 || text[0] != '[' || text[len(text)-1] != ']' {
		return nil, false
	}
	return bytes.TrimSpace(text[1 : len(text)-1]), true
}

// eachElement visits the numbers of a list that has commas, or else spaces as in NumPy, until visit gives false.
func eachElement(inside []byte, visit func(element []byte) bool) bool {
	elements := bytes.FieldsSeq(inside)
	if bytes.IndexByte(inside, ',') >= 0 {
		elements = bytes.SplitSeq(inside, []byte(","))
	}
	for element := range elements {
		if !visit(bytes.TrimSpace(element)) {
			return false
		}
	}
	return true
}

// bareElement gives 1.5 for np.float32(1.5).
func bareElement(element []byte) []byte {
	if bytes.HasPrefix(element, []byte("np.")) && element[len(element)-1] == ')' {
		return element[bytes.IndexByte(element, '(')+1 : len(element)-1]
	}
	return element
}

// classifyList knows [1.5, 2], which SQL can cast, and the forms that Python prints.
func classifyList(text []byte) readings {
	inside, ok := elementsOf(text)
	if !ok {
		return 0
	}
	found, count := asList, 0
	ok = eachElement(inside, func(element []byte) bool {
		bare := bareElement(element)
		if count++; len(bare) < len(element) {
			found |= asRewritten
		}
		if string(bare) == "..." && count > 1 {
			found |= asCutShort | asRewritten
			return true
		}
		_, isNumber := parseNumber(bare, '.')
		return string(bare) == "NULL" || isNumber && !isCode(bare) && countDigits(bare) <= exactDigits &&
			!slices.ContainsFunc(bare, func(b byte) bool { return b == ' ' || b == '\'' || b >= 0x80 })
	})
	if !ok {
		return 0
	} else if text[0] != '[' || count > 1 && bytes.IndexByte(inside, ',') < 0 {
		found |= asRewritten
	}
	return found
}

// appendList writes a list as SQL can cast it.
func appendList(list, text []byte) []byte {
	inside, _ := elementsOf(text)
	list = append(list, '[')
	eachElement(inside, func(element []byte) bool {
		list = append(append(list, bareElement(element)...), ',')
		return true
	})
	return append(bytes.TrimSuffix(list, []byte(",")), ']')
}
