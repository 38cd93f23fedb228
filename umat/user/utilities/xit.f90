! Abaqus's XIT, which ends the job. Python knows it by its status.
subroutine xit()
  implicit none
  integer, parameter :: status = 77

  stop status
end subroutine xit
