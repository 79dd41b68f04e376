package main

import (
	"encoding"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/usnode/usnode/node/client"
)

// idFields are the JSON names of the API's quantities that are ids of contracts or auctions.
var idFields = []string{"id", "contract", "auction", "renews", "renewedTo", "old", "new"}

// plain turns the API's Ethereum conventions into the command line's: numbers for sizes,
// counts and times, decimal strings for money and ids, and [] for an empty list.
func plain(value any) any {
	v := reflect.ValueOf(value)
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil
	}
	switch value := value.(type) {
	case client.Quantity:
		return uint64(value)
	case *client.Quantity:
		return uint64(*value)
	case *client.Wei:
		return value.ToInt().String()
	case *big.Int:
		return value.String()
	case time.Time:
		return value.Unix()
	case client.ChainStatus: // its id is a chain's
		object := fields(v)
		object["id"] = uint64(value.ID)
		return object
	case encoding.TextMarshaler:
		return value
	}
	switch v.Kind() {
	case reflect.Pointer:
		return plain(v.Elem().Interface())
	case reflect.Struct:
		return fields(v)
	case reflect.Slice:
		list := make([]any, v.Len())
		for i := range list {
			list[i] = plain(v.Index(i).Interface())
		}
		return list
	case reflect.Map:
		object := map[string]any{}
		for key, item := range v.Seq2() {
			object[key.String()] = plain(item.Interface())
		}
		return object
	default:
		return value
	}
}

// fields is plain for a struct, by its json tags.
func fields(v reflect.Value) map[string]any {
	object := map[string]any{}
	for _, field := range reflect.VisibleFields(v.Type()) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		value := v.FieldByIndex(field.Index)
		_, isQuantity := value.Interface().(client.Quantity)
		switch {
		case strings.HasPrefix(options, "omit") && value.IsZero():
		case options == "string" || isQuantity && slices.Contains(idFields, name):
			object[name] = fmt.Sprint(value.Interface())
		default:
			object[name] = plain(value.Interface())
		}
	}
	return object
}

// with is plain for a struct, with one more field.
func with(value any, name string, extra any) map[string]any {
	object := fields(reflect.ValueOf(value))
	object[name] = plain(extra)
	return object
}
