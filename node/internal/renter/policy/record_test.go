package policy

import "testing"

func TestAHostIsDroppedOnItsRateOfDamage(t *testing.T) {
	s := newScene(t, 6, terabyte)
	for range 24 {
		s.Now += 30 * day
		s.host(1).FailedSample(s.Now)
	}
	s.host(2).Spoiled(s.Now, 100, terabyte)
	for range dropMarks {
		s.host(3).FailedSample(s.Now)
	}
	if s.standing(1).Dropped || s.standing(2).Dropped || !s.standing(3).Dropped {
		t.Fatalf("dropped for a sector a month: %v; for 100 in a terabyte: %v; for eight samples at once: %v",
			s.standing(1).Dropped, s.standing(2).Dropped, s.standing(3).Dropped)
	}
}

func TestMarksFadeAndAPardonClearsThem(t *testing.T) {
	s := newScene(t, 6, 1)
	s.host(1).Lied(s.Now, "it gave a wrong proof")
	s.host(2).Lied(s.Now, "it gave a wrong proof")
	s.host(2).Pardon()
	s.Now += markHalfLife - day
	if !s.standing(1).Dropped || s.standing(2).Dropped {
		t.Fatalf("the liar is %+v, and the pardoned one %+v", s.standing(1), s.standing(2))
	}
	if !s.standing(1).Readable {
		t.Fatal("a dropped host is no longer read from")
	}
	s.Now += 2 * day
	if s.standing(1).Dropped {
		t.Fatal("the marks have not faded")
	}
}

func TestAbsenceCountsOnlyWhileOthersAnswer(t *testing.T) {
	s := newScene(t, 6, 1)
	for range 10 {
		s.Now += day
		s.host(1).Missed(s.Now, s.AwayGrace, false)
	}
	s.host(1).Missed(s.Now+day, s.AwayGrace, true)
	if st := s.standing(1); st.Good || !st.Lasting || s.host(1).Marks != 0 {
		t.Fatalf("after the renter was cut off, a host is %+v with %v marks", st, s.host(1).Marks)
	}
	s.lose(2)
	if !s.standing(2).Lost {
		t.Fatal("a host that alone is away for the whole grace is not lost")
	}
}

func TestAHostThatKeepsComingBackJustInTimeIsDropped(t *testing.T) {
	s := newScene(t, 6, 1)
	for end := s.Now + 20*day; s.Now < end; s.host(1).Passed(s.Now) {
		for back := s.Now + s.AwayGrace - s.AuditInterval; s.Now < back; s.Now += s.AuditInterval {
			s.host(1).Missed(s.Now, s.AwayGrace, true)
		}
	}
	if !s.standing(1).Dropped {
		t.Fatalf("it has %.1f marks", s.host(1).Marks)
	}
}
