// Package models holds sample model files, to copy and change. It has no code.
package models
