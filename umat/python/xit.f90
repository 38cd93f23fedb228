! Abaqus's routine for ending a job. Here it returns, since a STOP would end the interpreter;
! Python asks input_fault for the message, and raises.
subroutine xit()
  implicit none
end subroutine xit
