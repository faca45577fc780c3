struct Socket;

fn main() {
    let _ = primop::closure! { fn close(socket: Socket) { drop(socket) } };
}
