// Package compat has no code: its tests hold the commands to what each release
// answered, on the logs and models of that release.
package compat
