package nodes

// nodeSet is a set of some of a class's nodes, which can be visited without a pass over the others.
type nodeSet struct {
	members  []uint32
	isMember []bool // by node
}

func newNodeSet(nodes int) *nodeSet { return &nodeSet{isMember: make([]bool, nodes)} }

func (s *nodeSet) add(node uint32) {
	if !s.isMember[node] {
		s.isMember[node] = true
		s.members = append(s.members, node)
	}
}

// filter calls keep for each member, and removes those for which it returns false.
func (s *nodeSet) filter(keep func(node uint32) bool) {
	kept := s.members[:0]
	for _, node := range s.members {
		s.isMember[node] = keep(node)
		if s.isMember[node] {
			kept = append(kept, node)
		}
	}
	s.members = kept
}
