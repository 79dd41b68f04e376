package s3

import (
	"encoding/xml"
	"net/http"
)

const maxDeletions = 1000

func (c *call) deleteObject() error {
	if err := checkName(c.name()); err != nil {
		return err
	}
	if err := c.remove(c.name()); err != nil {
		return err
	}
	return c.done(http.StatusNoContent)
}

// remove deletes objects. A bucket that has no entry of its own gets one first, or it would
// vanish with its last object.
func (c *call) remove(all ...string) error {
	if len(all) == 0 {
		return nil
	}
	if err := c.ensureBucketEntry(); err != nil {
		return err
	}
	_, err := c.files.Remove(c.ctx, all...)
	return err
}

type deleteRequest struct {
	XMLName xml.Name `xml:"Delete"`
	Quiet   bool
	Objects []deletion `xml:"Object"`
}

type deletion struct {
	Key     string
	Version string    `xml:"VersionId"`
	Others  []element `xml:",any"`
}

func (d deletion) check(bucket string) error {
	switch {
	case d.Key == "": // that would be the bucket's own entry
		return errInvalidArgument.saying("The key is empty.")
	case d.Version != "" && d.Version != "null":
		return notImplemented("Deleting a version")
	case len(d.Others) > 0:
		return notImplemented("Deleting by " + d.Others[0].XMLName.Local)
	}
	return checkName(bucket + "/" + d.Key)
}

func (c *call) deleteObjects() error {
	body, err := c.openBody(nil)
	if err != nil {
		return err
	}
	var request deleteRequest
	if err := readXML(body, &request); err != nil {
		return err
	}
	if n := len(request.Objects); n == 0 || n > maxDeletions {
		return errMalformedXML.saying("Name from 1 to %d objects.", maxDeletions)
	}
	type outcome struct {
		Key           exact
		Code, Message string `xml:",omitempty"`
	}
	var result struct{ Deleted, Error []outcome }
	var doomed []string
	for _, d := range request.Objects {
		if err := d.check(c.bucket); err != nil {
			e := toAPIError(err)
			result.Error = append(result.Error, outcome{exact(d.Key), e.code, e.message})
			continue
		}
		if doomed = append(doomed, c.bucket+"/"+d.Key); !request.Quiet {
			result.Deleted = append(result.Deleted, outcome{Key: exact(d.Key)})
		}
	}
	if err := c.remove(doomed...); err != nil {
		return err
	}
	return c.reply("DeleteResult", result)
}
