// Package protocols answers two questions: which protocols are built in, and what does one protocol say?
package protocols
