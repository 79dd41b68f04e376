package api

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/ethereum/go-ethereum/rpc"
)

type jsonObject = map[string]any

// A method is what go-ethereum makes of one of a receiver's Go methods.
type method struct {
	name   string
	topic  string // if it is one of a NAMESPACE_subscribe
	params []reflect.Type
	result reflect.Type // nil if there is none
}

func (v service) methods() (all []method) {
	for m := range reflect.TypeOf(v.receiver).Methods() {
		name := strings.ToLower(m.Name[:1]) + m.Name[1:]
		found := method{name: v.namespace + "_" + name}
		for i := 1; i < m.Type.NumIn(); i++ {
			if in := m.Type.In(i); in != reflect.TypeFor[context.Context]() {
				found.params = append(found.params, in)
			}
		}
		if out := m.Type.Out(0); out == reflect.TypeFor[*rpc.Subscription]() {
			found.name, found.topic = v.namespace+"_subscribe", name
		} else if out != reflect.TypeFor[error]() {
			found.result = out
		}
		all = append(all, found)
	}
	return all
}

// openRPC describes the methods of both roles, whichever this node has.
func (s *Server) openRPC() (jsonObject, error) {
	types := schemas{}
	var described []jsonObject
	for _, v := range s.services(fullAccess) {
		topics := jsonObject{}
		for _, m := range v.methods() {
			if m.topic != "" {
				topics[m.topic] = types.of(topicItems[m.topic])
				continue
			}
			entry, err := types.describe(m)
			if err != nil {
				return nil, err
			}
			entry["x-read-only"] = v.needs == readAccess
			described = append(described, entry)
		}
		if len(topics) > 0 {
			described = append(described, describeTopics(v.namespace, topics)...)
		}
	}
	errs := jsonObject{}
	for code, meaning := range meanings {
		errs[strconv.Itoa(code)] = jsonObject{"code": code, "message": meaning.text}
	}
	return jsonObject{
		"openrpc":    "1.3.2",
		"info":       jsonObject{"title": "usnode", "version": s.Version, "description": "A renter serves renter_, a host host_, and both node_ and market_."},
		"methods":    described,
		"components": jsonObject{"schemas": types, "errors": errs},
	}, nil
}

func (types schemas) describe(m method) (jsonObject, error) {
	doc := manual[m.name]
	names := strings.Fields(doc.params)
	if doc.summary == "" || len(names) != len(m.params) {
		return nil, fmt.Errorf("the manual does not match %s", m.name)
	}
	params := []jsonObject{}
	for i, t := range m.params {
		params = append(params, jsonObject{"name": names[i], "required": t.Kind() != reflect.Pointer, "schema": types.of(t)})
	}
	return methodEntry(m.name, doc.summary, params, types.of(m.result)), nil
}

func describeTopics(namespace string, topics jsonObject) []jsonObject {
	text := jsonObject{"type": "string"}
	subscribe := methodEntry(namespace+"_subscribe", "Subscribes to a topic, over WebSocket. Items come as "+namespace+"_subscription notifications.",
		[]jsonObject{{"name": "topic", "required": true, "schema": jsonObject{"type": "string", "enum": slices.Sorted(maps.Keys(topics))}}}, text)
	unsubscribe := methodEntry(namespace+"_unsubscribe", "Ends a subscription.",
		[]jsonObject{{"name": "subscription", "required": true, "schema": text}}, jsonObject{"type": "boolean"})
	subscribe["x-topics"], subscribe["x-read-only"], unsubscribe["x-read-only"] = topics, true, true
	return []jsonObject{subscribe, unsubscribe}
}

func methodEntry(name, summary string, params []jsonObject, result jsonObject) jsonObject {
	return jsonObject{"name": name, "summary": summary, "paramStructure": "by-position", "params": params, "result": jsonObject{"name": "result", "schema": result}}
}
