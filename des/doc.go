// Package des replays an execution log on a model of a parallel machine, by the
// timing rules in docs/model.md.
//
// MPI's rules are written once, over times that may become known in any order.
// When ranks share nothing, each runs until it blocks, with no event queue, and
// blocks of ranks run on separate threads. When they share only ports or links that
// serve in order, they still do, and their messages alone go in time order. When
// they share anything else, or an [Observer] wants sorted times, the same rules run
// in time order, as they do for a log with threads or one-sided calls.
// docs/architecture.md has the whole picture.
//
// # Words used in the source
//
//   - A stream is a sequence of calls that a rank makes one after another.
//     A rank with several, or with work beside them, has a team.
//   - A task is something with a clock, which starts requests and waits for them:
//     a stream, one member's part in a collective, or an errand.
//   - An errand does one thing beside the streams: it computes, waits for a
//     neighbourhood collective's messages, or delivers a parcel, which is a message
//     that no call receives.
//   - A request is a send, receive, probe or collective that has been started. It
//     is complete once the time of its completion is known, however far ahead
//     that lies.
//   - A moment is a time and, if paths are traced, the steps that led to it.
//   - An envelope is what a send and its receive agree on: both ranks, the tag
//     and the context, which stands for a communicator and a routine.
//   - A channel is how one routine's messages travel. Its medium, if it has one,
//     is the network in which they get in each other's way.
//   - An operation is one collective, as all its members see it.
//   - A worker is one thread's share of a replay: a block of ranks, and the parts
//     that run them. Workers take turns in step, and mail each other in between.
//
// # One message, from send to completion
//
// The scheduler picks a stream's task, and the runner has it take its next entry.
// The table of rules leads to transport.send, which posts the message to the
// worker that holds the receiver. There the matcher pairs it with the oldest
// receive for its envelope or, if there is none, keeps it until one is posted.
//
// transport.launch puts the message on its way: at once if it is eager, and once
// its receive is posted if not. Without a medium its arrival time is known
// straight away; a medium says later. Either way transport.unload is told. When
// both the posting and the arrival are known, requests.complete sets the receive's
// completion to the later of the two. If that was the last request that a blocked
// task awaited, the scheduler wakes the task, and its clock moves on to that time.
package des
